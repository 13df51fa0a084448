; An inspector spends a day at one site, and sees each van that is there on that day.
(define (domain rounds)
  (:requirements :adl)
  (:types van site day)
  (:predicates (due ?v - van ?d - day ?s - site) (open ?d - day) (seen ?v - van))
  (:action visit :parameters (?d - day ?s - site)
    :precondition (open ?d)
    :effect (and (not (open ?d)) (forall (?v - van) (when (due ?v ?d ?s) (seen ?v))))))
