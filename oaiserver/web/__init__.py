"""The HTTP face: parse the request, call down, render the answer."""
