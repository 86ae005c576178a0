namespace Sep2.Fleet;

/// <summary>The orders that a device is under these days, and which of them its newest readings violate.</summary>
internal sealed class WatchedDevice
{
    private List<Breach>? _breaches;
    private DateTimeOffset _derReadUntil;
    private DateTimeOffset _siteReadUntil;
    private (DateTimeOffset Time, double Pct)? _charge;

    /// <summary>By <see cref="Corridor.SourceOf"/>.</summary>
    public (Key Source, Corridor Corridor)[] Corridors { get; set; } = [];

    /// <summary>Until when the corridors can be used, if no order changes.</summary>
    public DateTimeOffset ResolvedUntil { get; set; }

    public bool HasSeries { get; set; }

    /// <summary>When its last readings were taken in.</summary>
    public DateTimeOffset LastPosted { get; set; }

    public bool IsViolating => _breaches is { Count: > 0 };

    public void ForgetCorridors() => (Corridors, ResolvedUntil) = ([], default);

    /// <summary>The one that has lasted longest.</summary>
    public Violation? ViolationOf(Key device)
    {
        if (_breaches?.MinBy(breach => breach.Since) is not { } first)
        {
            return null;
        }

        var (control, watts) = (first.Stretch.Control, first.Reading.Watts);
        var band = first.Stretch.Bands.At(first.Reading.Point)!;
        return new(device, control.Id, control.Kind(), first.Since, band.AllowedFor(watts), watts);
    }

    /// <summary>A reading that is older than one already taken says nothing of the present.</summary>
    public void Take(GoodReadings readings)
    {
        if (readings.Charge is [.., var charge] && !(charge.Time < _charge?.Time))
        {
            _charge = charge;
        }

        foreach (var reading in readings.Power)
        {
            ref var readUntil = ref reading.Point == MeasuringPoint.Site ? ref _siteReadUntil : ref _derReadUntil;
            if (reading.End >= readUntil)
            {
                readUntil = reading.End;
                Take(reading);
            }
        }
    }

    /// <summary>A violation ends with its order, and once the order allows what was measured last.</summary>
    public void EndWhatIsOver(DateTimeOffset now) =>
        _breaches?.RemoveAll(breach =>
        {
            var corridor = Array.Find(Corridors, known => known.Source == breach.Source).Corridor;
            var band = corridor?.At(Times.Max(now, breach.Reading.Start))?.Bands.At(breach.Reading.Point);
            return band is null || band.Admits(breach.Reading.Watts);
        });

    private void Take(PowerReading reading)
    {
        foreach (var (source, corridor) in Corridors)
        {
            var proof = corridor.ProofOf(reading, _charge?.Pct);
            if (proof == Proof.Violated)
            {
                var since = Remove(source, reading.Point)?.Since ?? reading.Start;
                (_breaches ??= []).Add(new(source, since, reading, corridor.At(reading.Start)!));
            }
            else if (proof != Proof.Nothing)
            {
                Remove(source, reading.Point);
            }
        }
    }

    private Breach? Remove(Key source, MeasuringPoint point)
    {
        var found = _breaches?.Find(breach => breach.Source == source && breach.Reading.Point == point);
        _breaches?.Remove(found!);
        return found;
    }

    private sealed record Breach(Key Source, DateTimeOffset Since, PowerReading Reading, Stretch Stretch);
}
