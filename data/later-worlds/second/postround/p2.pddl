(define (problem learn-2) (:domain postround)
  (:objects
    address1 address2 address3 - address
    postie1 - postie
    item1 item2 item3 - item)
  (:init
    (addressed item1 address1)
    (addressed item2 address3)
    (addressed item3 address1)
    (footpath address1 office)
    (footpath address2 office)
    (footpath address3 office)
    (footpath office address1)
    (footpath office address2)
    (footpath office address3)
    (in-frame item1)
    (in-frame item2)
    (in-frame item3)
    (signed-for item1)
    (someone-home address3)
    (standing-at postie1 office))
  (:goal (and
    (standing-at postie1 office)
    (held item1)
    (delivered item2)
    (delivered item3))))
