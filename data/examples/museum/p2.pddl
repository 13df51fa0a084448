(define (problem museum-p2)
  (:domain museum)
  (:objects
    foyer fossils maps coins statues vault - hall)
  (:init
    (door coins maps) (door fossils lodge) (door foyer lodge) (door foyer maps)
    (door lodge fossils) (door lodge foyer) (door maps coins) (door maps foyer)
    (door maps statues) (door statues maps) (door statues vault) (door vault statues)
    (guard-in lodge) (checked lodge)
    (locked fossils) (locked maps) (locked statues))
  (:goal (and
    (checked foyer) (checked fossils) (checked maps) (checked coins) (checked statues)
    (checked vault))))
