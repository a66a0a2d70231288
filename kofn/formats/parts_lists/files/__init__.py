"""From the bytes of a file, in any format, to sheets of cells."""
