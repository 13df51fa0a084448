; A rover waters plants. No effect of watering or filling names the bed that the rover must be in.
(define (domain greenhouse)
  (:requirements :strips :typing)
  (:types bed plant rover)
  (:predicates
    (path ?from - bed ?to - bed)
    (has-tap ?b - bed)
    (grows-in ?p - plant ?b - bed)
    (at ?r - rover ?b - bed)
    (tank-full ?r - rover)
    (tank-dry ?r - rover)
    (thirsty ?p - plant)
    (watered ?p - plant))

  (:action drive
    :parameters (?r - rover ?from - bed ?to - bed)
    :precondition (and (at ?r ?from) (path ?from ?to))
    :effect (and (at ?r ?to) (not (at ?r ?from))))

  (:action fill
    :parameters (?r - rover ?b - bed)
    :precondition (and (at ?r ?b) (has-tap ?b) (tank-dry ?r))
    :effect (and (tank-full ?r) (not (tank-dry ?r))))

  (:action water
    :parameters (?r - rover ?p - plant ?b - bed)
    :precondition (and (at ?r ?b) (grows-in ?p ?b) (tank-full ?r) (thirsty ?p))
    :effect (and (watered ?p) (tank-dry ?r) (not (thirsty ?p)) (not (tank-full ?r)))))
