package formats

var BinaryFormats = binaryFormats
