"""Other tools' formats, one reader to a file. Each puts what it reads in the shape of our own format."""
