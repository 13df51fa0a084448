(define (problem museum-p5)
  (:domain museum)
  (:objects
    foyer fossils maps coins statues vault - hall)
  (:init
    (door coins maps) (door coins vault) (door fossils foyer) (door foyer fossils)
    (door foyer lodge) (door foyer maps) (door lodge foyer) (door maps coins)
    (door maps foyer) (door maps statues) (door statues maps) (door vault coins)
    (guard-in lodge) (checked lodge)
    (locked fossils) (locked foyer) (locked maps))
  (:goal (and
    (checked foyer) (checked fossils) (checked maps) (checked coins) (checked statues)
    (checked vault))))
