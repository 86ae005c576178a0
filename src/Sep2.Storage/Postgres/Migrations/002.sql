-- The tables stay as they are. Format 2 adds fields to records, such as a control's being binding, that an
-- older release would pass over. This number keeps such a release from opening the store.
select;
