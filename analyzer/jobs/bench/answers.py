"""The answer to `flnet request`, as text and as JSON."""

from typing import Any, TextIO

from analyzer.flnet.bench.requests import Answer, Reply
from analyzer.model import Text
from analyzer.report.message_list import details_json
from analyzer.report.packet_list import tree_lines
from dissectors.language import in_english

_WITHOUT_RESPONSE = {
    Reply.DELIVERED: Text("It acknowledged the message."),
    Reply.NONE: Text("No answer came. Raise --response-timeout if it is only slow."),
}


def write_answer(node: int, answer: Answer, out: TextIO) -> None:
    if (description := answer.describe()) is None:
        print(_WITHOUT_RESPONSE[answer.result], file=out)
        return
    headline = Text(
        "Node {node} answered after {delay:.1f} ms: {result}.",
        node=node,
        delay=answer.response_ms,
        result=answer.result_name,
    )
    print(headline, file=out)
    out.writelines(f"{line}\n" for line in tree_lines(description.details))


@in_english()  # scripts find a field by its label
def answer_json(node: int, service: str, answer: Answer) -> dict[str, Any]:
    description = answer.describe()
    return {
        "schema": 1,
        "node": node,
        "service": service,
        "result": answer.result,
        "response_ms": answer.response_ms,
        "data": answer.data.hex(),
        "fields": details_json(description.details if description else ()),
    }
