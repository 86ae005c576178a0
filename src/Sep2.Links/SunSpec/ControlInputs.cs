using Sep2.SunSpec;

namespace Sep2.Links;

/// <summary>The measurements that a set-point or limit may follow. A poll that cannot be true moves no command.</summary>
internal sealed class ControlInputs(DerRatings ratings, TimeProvider clock)
{
    // The margins are wide, since a plant in overload or a large site must be believed.
    private const double DerOverRating = 2;
    private const double SiteOverRating = 100;
    private const double SmallestSiteW = 1e6;

    /// <summary>For this long, the last sound poll stands in for those that are not.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(1);

    private readonly double? _ratedW = new[] { ratings.MaxW, ratings.MaxVA, ratings.MaxChargeW }.Max()
        is > 0
            and var most
        ? most
        : null;
    private (DerReading Reading, long At)? _lastSound;

    /// <summary>What the rest of the site drew when that was last measured.</summary>
    public double? LastOtherLoadW { get; private set; }

    /// <summary>Why the poll cannot be followed as it is, or null.</summary>
    public string? FaultOf(DerReading poll) => DerFaultOf(poll) ?? MeterFaultOf(poll);

    /// <summary>The poll without what cannot be true, and with the reason as its fault.</summary>
    public DerReading SoundPartOf(DerReading poll)
    {
        var sound = MeterFaultOf(poll) is { } ofMeter ? poll with { Meter = null, MeterFault = ofMeter } : poll;
        return poll.DerFault is null && DerFaultOf(poll) is { } ofDer
            ? sound with
            {
                Der = null,
                DerFault = ofDer,
            }
            : sound;
    }

    public DerReading Take(DerReading poll)
    {
        if (DerFaultOf(poll) is not null)
        {
            return _lastSound is var (last, at) && clock.GetElapsedTime(at) < Patience
                ? last
                : new() { MeterFault = MeterFaultOf(poll) };
        }

        var sound = SoundPartOf(poll);
        LastOtherLoadW = sound.Der?.W - sound.Meter?.W ?? LastOtherLoadW;
        _lastSound = (sound, clock.GetTimestamp());
        return sound;
    }

    private string? DerFaultOf(DerReading poll) =>
        Math.Abs(poll.Der?.W ?? 0) > DerOverRating * _ratedW
            ? "The device's real power is far beyond its rating, so no command follows it."
            : poll.DerFault;

    private string? MeterFaultOf(DerReading poll)
    {
        if (poll.Meter is { W: 0 } meter && meter.MeanV() == 0)
        {
            return "The meter shows neither voltage nor power, so no command follows it.";
        }

        return Math.Abs(poll.Meter?.W ?? 0) > Math.Max(SmallestSiteW, SiteOverRating * _ratedW ?? double.MaxValue)
            ? "The meter's real power is far beyond what the site can carry, so no command follows it."
            : poll.MeterFault;
    }
}
