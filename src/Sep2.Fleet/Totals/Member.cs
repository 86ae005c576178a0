namespace Sep2.Fleet;

/// <summary>What totals need to know of a device besides its readings. It is made again when any of that may have changed.</summary>
internal sealed class Member
{
    private readonly (Device Device, object Parts, long Rates) _sources;

    public Member(DeviceEntry entry, RateIndex rateIndex, RecentReadings readings)
    {
        _sources = (entry.Device, entry.PartsVersion, rateIndex.Version);
        var ratings = entry.LeastRatings();
        Readings = readings;
        Contact = ContactRule.Of(entry, rateIndex);
        Rated = RatedSum.Of(ratings, Battery.MayBePartOf(entry), Battery.Of(entry));
        InjectW = (double)Rated.InjectW;
    }

    public RecentReadings Readings { get; }

    public ContactRule Contact { get; }

    public RatedSum Rated { get; }

    public double InjectW { get; }

    public bool MayStoreEnergy => Rated.Energy.Members > 0;

    /// <summary>The device's instance, unless that is out of date.</summary>
    public static Member? Kept(DeviceEntry entry, RateIndex rateIndex) =>
        entry.Member is { } member
        && ReferenceEquals(member._sources.Device, entry.Device)
        && ReferenceEquals(member._sources.Parts, entry.PartsVersion)
        && member._sources.Rates == rateIndex.Version
            ? member
            : null;

    /// <summary>The last moment at which the value is fresh, if its device is online.</summary>
    public long FreshUntil(Sample sample) => sample.EndTicks + Contact.SilenceLimit.Ticks;

    /// <summary>The last moment at which the value is in a sum.</summary>
    public long CountsUntil(Sample sample) => FreshUntil(sample) + GroupTotals.CarriedFor.Ticks;

    /// <summary>Null where the sample is too old to count.</summary>
    public JudgedSample? Judge(Sample? sample, long ticks, bool isOnline) =>
        sample is { } known && ticks <= CountsUntil(known) ? new(known, isOnline && ticks <= FreshUntil(known)) : null;
}

internal readonly record struct JudgedSample(Sample Sample, bool IsFresh);
