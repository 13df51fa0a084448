(define (problem learn-3) (:domain museum)
  (:objects
    artwork1 artwork2 artwork3 artwork4 - artwork
    gallery1 gallery2 - gallery)
  (:init
    (alarmed gallery1)
    (borrowed artwork2)
    (crated artwork2)
    (exhibited artwork4)
    (hangs artwork4 gallery1)
    (in-store artwork1)
    (in-store artwork3)
    (labelled artwork4)
    (on-paper artwork2))
  (:goal (and
    (hangs artwork1 gallery1)
    (exhibited artwork1)
    (hangs artwork2 gallery1)
    (exhibited artwork2)
    (hangs artwork3 gallery2)
    (exhibited artwork3)
    (in-store artwork4))))
