"""Any file to typed cells. This layer knows nothing of plants or pipelines.

Start at `table_reader.read_table`. It opens a file (`sources`), finds its header (`layout`,
`headers`) and reads each cell (`values`) as its declaration says (`columns`).
"""
