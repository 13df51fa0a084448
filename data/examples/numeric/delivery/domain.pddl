; Vans carry parcels between towns. A road costs its length in fuel, and a van bears only so much weight.
(define (domain delivery)
  (:requirements :strips :typing :numeric-fluents)
  (:types van parcel town)
  (:predicates
    (parked ?v - van ?t - town)
    (waiting ?p - parcel ?t - town)
    (aboard ?p - parcel ?v - van)
    (road ?from - town ?to - town)
    (has-pump ?t - town))
  (:functions
    (fuel ?v - van)
    (tank ?v - van)
    (load ?v - van)
    (capacity ?v - van)
    (weight ?p - parcel)
    (distance ?from - town ?to - town)
    (driven))

  (:action drive
    :parameters (?v - van ?from - town ?to - town)
    :precondition (and (parked ?v ?from) (road ?from ?to) (>= (fuel ?v) (distance ?from ?to)))
    :effect (and (parked ?v ?to) (not (parked ?v ?from))
                 (decrease (fuel ?v) (distance ?from ?to)) (increase (driven) (distance ?from ?to))))

  (:action refuel
    :parameters (?v - van ?t - town)
    :precondition (and (parked ?v ?t) (has-pump ?t))
    :effect (assign (fuel ?v) (tank ?v)))

  (:action collect
    :parameters (?p - parcel ?v - van ?t - town)
    :precondition (and (parked ?v ?t) (waiting ?p ?t) (<= (+ (load ?v) (weight ?p)) (capacity ?v)))
    :effect (and (aboard ?p ?v) (not (waiting ?p ?t)) (increase (load ?v) (weight ?p))))

  (:action deliver
    :parameters (?p - parcel ?v - van ?t - town)
    :precondition (and (parked ?v ?t) (aboard ?p ?v))
    :effect (and (waiting ?p ?t) (not (aboard ?p ?v)) (decrease (load ?v) (weight ?p)))))
