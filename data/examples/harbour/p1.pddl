(define (problem harbour-p1)
  (:domain harbour)
  (:objects
    north east south west inner - quay
    c1 c2 c3 c4 spare - crate
    ada bea - barge)
  (:init
    (channel east south) (channel inner north) (channel north east) (channel north west)
    (channel south west) (channel west east) (channel west inner)
    (has-crane east) (has-crane inner) (has-crane north)
    (moored ada north) (empty ada) (moored bea west) (empty bea)
    (stacked c1 east) (stacked c2 inner) (stacked c3 inner) (stacked c4 inner)
    (stacked spare south))
  (:goal (and
    (stacked c1 north) (stacked c2 east) (stacked c3 north) (stacked c4 north))))
