"""Reads what a plot shows."""

from xml.etree import ElementTree

SVG = "{http://www.w3.org/2000/svg}"


def texts_in(svg):
    return [element.text for element in ElementTree.fromstring(svg).iter(f"{SVG}text")]


def height_of(svg):
    return float(ElementTree.fromstring(svg).get("viewBox").split()[3])


def pickable_markers(svg):
    markers = ElementTree.fromstring(svg).iterfind(f".//*[@class='pickable']//{SVG}use")
    return [(float(marker.get("x")), float(marker.get("y"))) for marker in markers]
