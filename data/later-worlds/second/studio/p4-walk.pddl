(define (problem learn-4) (:domain studio)
  (:objects
    song1 song2 - song
    mic1 mic2 - mic
    track1 track2 track3 track4 - track)
  (:init
    (direct-input track1)
    (direct-input track4)
    (in-locker mic1)
    (in-locker mic2)
    (part-of track1 song1)
    (part-of track2 song2)
    (part-of track3 song1)
    (part-of track4 song2)
    (recorded track1)
    (rhythm track1)
    (rhythm track2))
  (:goal (and
    (mixed song1)
    (mixed song2))))
