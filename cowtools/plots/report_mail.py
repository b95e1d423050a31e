"""The report as one message: the text, and the page with its pictures."""

from collections.abc import Mapping
from email.message import EmailMessage
from email.policy import default


def message(text: str, page: str, pictures: Mapping[str, bytes], to: str | None) -> bytes:
    """The text's first line is the subject. `pictures` are PNGs, by the page's content IDs.

    Sendmail adds the sender and the date, so the same input gives the same bytes.
    """
    mail = EmailMessage(default.clone(cte_type="7bit"))
    if to:
        mail["To"] = to
    mail["Subject"] = text.partition("\n")[0]
    mail["Auto-Submitted"] = "auto-generated"
    mail.set_content(text, cte="quoted-printable")
    mail.add_alternative(page, subtype="html", cte="quoted-printable")
    # Neither quoted-printable nor base64 can hold "=_".
    mail.set_boundary("=_text-or-page")
    *_, with_pictures = mail.walk()
    for content_id, png in pictures.items():
        with_pictures.add_related(png, "image", "png", cid=f"<{content_id}>", disposition="inline")
    if pictures:
        with_pictures.set_boundary("=_page-and-pictures")
        with_pictures.set_param("type", "text/html")
    return mail.as_bytes()
