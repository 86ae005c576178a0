namespace Sep2.Fleet;

/// <summary>
/// Holds a reading against those that the device sent before. It lives in this node's memory only, and is thread-safe.
/// </summary>
internal sealed class ReadingHistory
{
    // A meter is replaced, or a plant is extended. So a new level is believed once this many readings in a row have it.
    private const int ReadingsForNewLevel = 3;

    private readonly List<ReadingLevel> _levels = [];

    /// <summary>Those that the last readings were held against.</summary>
    public ReadingLimits? Limits { get; set; }

    /// <summary>Checks a reading, and remembers it.</summary>
    public Implausibility? Follow(Series series, Reading reading, ReadingLimits limits)
    {
        if (ReadingLevel.Of(series, reading, limits) is not { } fresh)
        {
            return null;
        }

        lock (_levels)
        {
            var index = IndexOf(fresh.Series);
            if (index < 0)
            {
                if (!fresh.IsAsleep)
                {
                    _levels.Add(fresh);
                }

                return null;
            }

            var known = _levels[index];
            if (known.FaultOf(fresh, limits) is not { } fault)
            {
                _levels[index] = known.With(fresh);
                return null;
            }

            var candidate = CandidateAfter(known, fresh, limits);
            var isNewLevel = candidate?.Count >= ReadingsForNewLevel;
            _levels[index] = isNewLevel ? fresh : known with { Candidate = candidate };
            return isNewLevel ? null : fault;
        }
    }

    private int IndexOf(Series series) => _levels.FindIndex(level => level.Series == series);

    private static ReadingLevel? CandidateAfter(ReadingLevel known, ReadingLevel failed, ReadingLimits limits)
    {
        // A reading that is late, or is sent again, says nothing new.
        if (failed.IsAsleep || failed.Time < known.Time || failed.Time <= known.Candidate?.Time)
        {
            return known.Candidate;
        }

        return known.Candidate is { } candidate && candidate.FaultOf(failed, limits) is null
            ? candidate.With(failed) with
            {
                Count = candidate.Count + 1,
            }
            : failed;
    }
}
