(define (problem harbour-t3)
  (:domain harbour)
  (:objects
    north east south west inner outer - quay
    c1 c2 c3 c4 c5 spare - crate
    ada - barge)
  (:init
    (channel east outer) (channel east south) (channel inner east) (channel inner outer)
    (channel north east) (channel outer north) (channel south west) (channel west inner)
    (has-crane east) (has-crane south) (has-crane west)
    (moored ada west) (empty ada)
    (stacked c1 east) (stacked c2 east) (stacked c3 west) (stacked c4 east) (stacked c5 east)
    (stacked spare north))
  (:goal (and
    (stacked c1 south) (stacked c2 west) (stacked c3 south) (stacked c4 west)
    (stacked c5 west))))
