"""A small world for audits: a robot, its battery, and cups."""

from tests.helpers import lines, oaru, records_of, write

DOMAIN = """(define (domain rooms)
  (:requirements :adl :numeric-fluents)
  (:types room cup)
  (:predicates (at ?p - room) (in ?c - cup ?p - room) (holding ?c - cup) (charged) (clean ?c - cup) (closed))
  (:functions (water))
  (:action move :parameters (?from ?to - room)
    :precondition (at ?from) :effect (and (at ?to) (not (at ?from))))
  (:action pick :parameters (?c - cup ?p - room)
    :precondition (and (at ?p) (in ?c ?p) (charged)) :effect (and (holding ?c) (not (in ?c ?p))))
  (:action wash :parameters (?c - cup)
    :precondition (and (holding ?c) (>= (water) 2)) :effect (and (clean ?c) (decrease (water) 2)))
  (:action close :parameters ()
    :precondition (forall (?c - cup) (clean ?c)) :effect (closed))
  (:action look :parameters (?p - room) :precondition (at ?p) :effect (and)))
"""
OBJECTS = {"a": "room", "b": "room", "c": "room", "mug": "cup", "jug": "cup"}


def start(*atoms, water=5, objects=OBJECTS, episode="night"):
    return {"episode": episode, "objects": objects, "state": list(atoms), "values": {"(water)": water}}


def did(action, add=(), delete=(), **more):
    return {"action": action, "add": list(add), "del": list(delete), **more}


def moved(source, target, **more):
    return did(f"(move {source} {target})", [f"(at {target})"], [f"(at {source})"], **more)


def unlabelled(records):
    return [{key: value for key, value in record.items() if key != "action"} for record in records]


def audited(folder, records, *flags, domain=DOMAIN, status=1):
    path = write(folder, "d.pddl", domain)
    return oaru("audit", write(folder, "log.jsonl", lines(records)), "--domain", path, *flags, status=status)


def breaches(folder, records, domain=DOMAIN, status=1):
    return records_of(audited(folder, records, "--json", domain=domain, status=status).stdout)


def kinds(folder, records, domain=DOMAIN):
    return [(line["step"], line["kind"]) for line in breaches(folder, records, domain)]
