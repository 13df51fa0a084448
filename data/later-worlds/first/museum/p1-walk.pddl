(define (problem learn-1) (:domain museum)
  (:objects
    artwork1 artwork2 artwork3 - artwork
    gallery1 gallery2 - gallery)
  (:init
    (alarmed gallery2)
    (borrowed artwork3)
    (crated artwork2)
    (crated artwork3)
    (exhibited artwork1)
    (hangs artwork1 gallery2)
    (labelled artwork1)
    (on-paper artwork2)
    (on-paper artwork3))
  (:goal (and
    (in-store artwork1)
    (hangs artwork2 gallery1)
    (exhibited artwork2)
    (hangs artwork3 gallery2)
    (exhibited artwork3))))
