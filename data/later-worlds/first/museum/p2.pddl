(define (problem learn-2) (:domain museum)
  (:objects
    artwork1 artwork2 artwork3 - artwork
    gallery1 gallery2 - gallery)
  (:init
    (alarmed gallery1)
    (in-store artwork1)
    (in-store artwork2)
    (in-store artwork3))
  (:goal (and
    (hangs artwork1 gallery1)
    (exhibited artwork1)
    (hangs artwork2 gallery2)
    (exhibited artwork2)
    (hangs artwork3 gallery1)
    (exhibited artwork3))))
