; A guard makes a round. Locked halls cannot be entered, and the keys are fetched from the lodge.
(define (domain museum)
  (:requirements :strips :typing :negative-preconditions)
  (:types hall)
  (:constants lodge - hall)
  (:predicates
    (door ?from - hall ?to - hall)
    (guard-in ?h - hall)
    (locked ?h - hall)
    (checked ?h - hall)
    (has-key))

  (:action walk
    :parameters (?from - hall ?to - hall)
    :precondition (and (guard-in ?from) (door ?from ?to) (not (locked ?to)))
    :effect (and (guard-in ?to) (checked ?to) (not (guard-in ?from))))

  (:action fetch-key
    :parameters ()
    :precondition (and (guard-in lodge) (not (has-key)))
    :effect (has-key))

  (:action unlock
    :parameters (?from - hall ?to - hall)
    :precondition (and (guard-in ?from) (door ?from ?to) (locked ?to) (has-key))
    :effect (and (not (locked ?to)) (not (has-key)))))
