import pytest

from tests.report.examples import small_plant, write_report


@pytest.fixture
def visit(browser):
    """Opens a file. A console error, a dialog or a request for anything else fails the test."""
    context, trouble = browser.new_context(offline=True), []

    def open_file(path):
        page, address = context.new_page(), path.as_uri()
        page.on("console", lambda message: trouble.append(message.text))
        page.on("pageerror", lambda error: trouble.append(str(error)))
        page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda request: request.url == address or trouble.append(request.url))
        page.goto(address)
        return page

    yield open_file
    context.close()
    assert trouble == []


@pytest.fixture(scope="session")
def plant_report(tmp_path_factory):
    return write_report(tmp_path_factory.mktemp("plant"), small_plant())
