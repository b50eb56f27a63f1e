"""Checking a graph against the official ontology."""

from collections import defaultdict
from functools import cache

import pyoxigraph
import rdflib
from rdflib import OWL, RDF, RDFS
from rdflib.collection import Collection

from tests.support.archive import RICO
from tests.support.outside import SCHEMAS


@cache
def _ontology():
    return rdflib.Graph().parse(SCHEMAS / "rico" / "RiC-O_1-1.rdf")


@cache
def _allowed(term, side):
    graph = _ontology()
    stated = graph.value(rdflib.URIRef(term), side)
    union = graph.value(stated, OWL.unionOf) if stated else None
    classes = Collection(graph, union) if union else [stated] if stated else []
    return {str(narrower) for one in classes for narrower in graph.transitive_subjects(RDFS.subClassOf, one)}


def misuses(ntriples):
    """Every rico: term that RiC-O lacks, or that is used outside its domain or range."""
    known = {str(term) for term in _ontology().subjects(RDF.type)}
    types = defaultdict(set)
    for individual, kind in _ontology().subject_objects(RDF.type):
        types[str(individual)].add(str(kind))
    for quad in pyoxigraph.parse(ntriples, pyoxigraph.RdfFormat.N_TRIPLES):
        if quad.predicate.value == str(RDF.type):
            types[quad.subject.value].add(quad.object.value)
    found = {
        ("unknown", kind) for kinds in types.values() for kind in kinds if kind.startswith(RICO) and kind not in known
    }
    for quad in pyoxigraph.parse(ntriples, pyoxigraph.RdfFormat.N_TRIPLES):
        term = quad.predicate.value
        if not term.startswith(RICO):
            continue
        if term not in known:
            found.add(("unknown", term))
            continue
        domain, range_ = _allowed(term, RDFS.domain), _allowed(term, RDFS.range)
        if str(RICO.Thing) not in domain and not domain & types[quad.subject.value]:
            found.add(("domain", term))
        if isinstance(quad.object, pyoxigraph.Literal):
            # Oxigraph stores xsd:int as xsd:integer, so that is what every door gives.
            fits = range_ & {
                str(RDFS.Literal),
                quad.object.datatype.value,
                quad.object.datatype.value.replace("integer", "int"),
            }
        else:
            fits = str(RICO.Thing) in range_ or range_ & types[quad.object.value]
        if not fits:
            found.add(("range", term))
    return found
