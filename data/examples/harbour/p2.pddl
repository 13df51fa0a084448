(define (problem harbour-p2)
  (:domain harbour)
  (:objects
    north east south west inner outer - quay
    c1 c2 c3 c4 c5 spare - crate
    ada - barge)
  (:init
    (channel east inner) (channel east south) (channel inner outer) (channel north east)
    (channel outer north) (channel south inner) (channel south west) (channel west inner)
    (has-crane inner) (has-crane north) (has-crane outer)
    (moored ada north) (empty ada)
    (stacked c1 north) (stacked c2 inner) (stacked c3 outer) (stacked c4 outer)
    (stacked c5 north) (stacked spare east))
  (:goal (and
    (stacked c1 inner) (stacked c2 outer) (stacked c3 north) (stacked c4 north)
    (stacked c5 outer))))
