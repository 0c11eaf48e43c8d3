"""An allocation as one web page that loads nothing. Names are escaped, and the script only hides and shows."""

from __future__ import annotations

import base64
import hashlib
from html import escape

from verifier.answers.handout import Handout, Held, Portion
from verifier.model.names import printable
from verifier.model.numbers import shown

STYLE = """
:root { color-scheme: light dark; --line: #8884; --soft: #8881; }
body { font: 16px/1.5 system-ui, sans-serif; max-width: 52rem; margin: 2rem auto; padding: 0 1rem; }
h1 { margin-bottom: 0; } h2 { margin-top: 2rem; } h3 { margin: 0; }
label { display: block; font-weight: 600; }
input, article { box-sizing: border-box; width: 100%; border: 1px solid var(--line); border-radius: 6px; }
input { font: inherit; padding: .6rem; border-color: #888; }
article { padding: .7rem 1rem; margin: .7rem 0; break-inside: avoid; }
article p, article ul { margin: .3rem 0 0; }
table { border-collapse: collapse; width: 100%; }
th, td { text-align: left; vertical-align: top; padding: .3rem .6rem; border-bottom: 1px solid var(--line); }
thead { background: var(--soft); } small, #count { opacity: .75; } bdi { overflow-wrap: anywhere; }
@media print { search { display: none; } }
"""
SCRIPT = r"""
const plain = text => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
const cards = [...document.querySelectorAll("article")].map(card => [card, plain(card.firstChild.textContent)]);
const box = document.getElementById("name");
function filter() {
  const words = plain(box.value).split(/\s+/).filter(Boolean);
  let count = 0;
  for (const [card, name] of cards) {
    card.hidden = !words.every(word => name.includes(word));
    count += !card.hidden;
  }
  document.getElementById("count").textContent = words.length ? `${count} of ${cards.length} names match.` : "";
  document.getElementById("goods").hidden = words.length > 0;
}
box.addEventListener("input", filter);
filter();
"""
ORDINALS = {1: "first", 2: "second", 3: "third"}


def _name(text: str) -> str:
    """`bdi` keeps a name in another script from turning the words around it."""
    return f"<bdi>{escape(printable(text))}</bdi>"


def _hash(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"


def _item(held: Held, worth: str) -> str:
    place = f"your {ORDINALS[held.choice]} choice" if held.choice in ORDINALS else f"your choice no. {held.choice}"
    remark = f"{place + ', ' if held.choice else ''}{worth} {shown(held.value)}"
    return f"<li><b>{_name(held.good)}</b> <small>{remark}</small></li>"


def _card(share: Portion, worth: str) -> str:
    goods = f"<ul>{''.join(_item(held, worth) for held in share.goods)}</ul>" if share.goods else "<p>Nothing.</p>"
    return f"<article><h3>{_name(share.agent)}</h3>{goods}<p>{escape(printable(share.why))}</p></article>"


def to_page(handout: Handout) -> bytes:
    worth, noun = "cost" if handout.chores else "value", handout.noun
    given, served = (
        sum(len(share.goods) for share in handout.shares),
        sum(bool(share.goods) for share in handout.shares),
    )
    policy = f"default-src 'none'; style-src {_hash(STYLE)}; script-src {_hash(SCRIPT)}"
    rows = [
        f"<tr><td>{_name(good)}</td><td>{len(agents)} of {handout.copies[good]}</td>"
        f"<td>{', '.join(map(_name, agents))}</td></tr>"
        for good, agents in handout.holders().items()
    ]
    lines = [
        '<!DOCTYPE html><html lang="en"><head><meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{policy}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>Who got what</title><style>{STYLE}</style></head><body>",
        f"<h1>Who got what</h1><p>{given} {noun}s went to {served} of {len(handout.shares)} participants.</p>",
        '<search><label for="name">Find your name</label><input id="name" type="search" autocomplete="off"></search>',
        '<p id="count" role="status"></p><main>',
        *(_card(share, worth) for share in handout.shares),
        f'</main><section id="goods"><h2>By {noun}</h2><table>',
        f"<thead><tr><th>{noun.title()}</th><th>Given out</th><th>To</th></tr></thead><tbody>",
        *rows,
        f"</tbody></table></section><h2>What was checked</h2><p>{escape(printable(handout.result.message))}</p>",
        f"<script>{SCRIPT}</script></body></html>",
    ]
    return "\n".join([*lines, ""]).encode()
