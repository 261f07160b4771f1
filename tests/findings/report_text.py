"""Reading a report back."""

import html
import re

import docx


def text_of(path):
    if path.suffix == ".html":
        body = path.read_text(encoding="utf-8").partition("<body>")[2]
        return html.unescape(re.sub(r"<[^>]*>", "", body.replace("</td>", "\n")))
    paragraphs = docx.Document(path).element.xpath("//w:p")
    return "\n".join("".join(t.text or "" for t in p.xpath(".//w:t")) for p in paragraphs)


def body_of(path):
    return text_of(path).partition("Appendix A.")[0].replace("\N{MINUS SIGN}", "-")
