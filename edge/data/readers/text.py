"""The reader of text files: their rows, with what the lines above the rows say."""

from myoedge.data.options import DataOptions
from myoedge.data.readers.delimited import parse_lines, text_pieces
from myoedge.data.readers.exports import with_preamble
from myoedge.data.sources import DataFile
from myoedge.data.take import Sheet


def read_text(source: DataFile, options: DataOptions) -> list[Sheet]:
    return [with_preamble(*parse_lines(text_pieces(source, options.encoding), source, options), source)]
