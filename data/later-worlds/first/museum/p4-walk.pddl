(define (problem learn-4) (:domain museum)
  (:objects
    artwork1 artwork2 artwork3 artwork4 - artwork
    gallery1 gallery2 - gallery)
  (:init
    (alarmed gallery1)
    (borrowed artwork3)
    (crated artwork3)
    (exhibited artwork2)
    (hangs artwork2 gallery1)
    (in-store artwork1)
    (in-store artwork4)
    (labelled artwork2)
    (on-paper artwork1)
    (on-paper artwork4)
    (open-to-public gallery1))
  (:goal (and
    (hangs artwork1 gallery2)
    (exhibited artwork1)
    (in-store artwork2)
    (hangs artwork3 gallery1)
    (exhibited artwork3)
    (hangs artwork4 gallery2)
    (exhibited artwork4))))
