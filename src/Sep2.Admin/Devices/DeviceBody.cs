namespace Sep2.Admin;

/// <summary>What a user says about a device.</summary>
internal record DeviceBody : RatesBody
{
    public Id<Device>? Id { get; init; }

    public string? Name { get; init; }

    public DeviceRole? Role { get; init; }

    /// <summary>An NMI, a MaLo-ID or the like. Unless it is set, an answer has the one that the device has reported.</summary>
    public ConnectionPointId? ConnectionPointId { get; init; }

    public IReadOnlyDictionary<TagKey, string>? Tags { get; init; }

    public bool? Enabled { get; init; }

    /// <summary>It switches no real power.</summary>
    public bool? Simulated { get; init; }

    /// <summary>PEM. Only its LFDI is kept.</summary>
    public string? Certificate { get; init; }

    public string? Lfdi { get; init; }

    public Digits? Sfdi { get; init; }

    public PinJson? Pin { get; init; }

    public Id<Device>? Aggregator { get; init; }

    public Profile? Profile { get; init; }

    /// <summary>For a 2023 client that does not resume an overridden event. It is then served the remainder as a further event.</summary>
    public bool? DropsOverriddenEvents { get; init; }

    public LinkBody? Link { get; init; }

    public IReadOnlyList<Id<Group>>? Groups { get; init; }

    public Ratings? Ratings { get; init; }

    /// <summary>The draw that no limit may take from it, under §14a EnWG.</summary>
    public double? LawfulMinimumW { get; init; }

    /// <summary>The loads behind it that §14a EnWG may cover. The lawful minimum then follows from them.</summary>
    public IReadOnlyList<Appliance>? Appliances { get; init; }

    /// <summary>How long it goes on following its share once it has lost contact.</summary>
    public uint? FallbackSeconds { get; init; }

    /// <summary>The state of charge below which dispatch does not discharge it. It is 0 by default.</summary>
    public double? ReservePct { get; init; }

    /// <summary>The part of the energy that arrives, on the way into its battery and again on the way out. It is 100 by default.</summary>
    public double? EfficiencyPct { get; init; }

    /// <summary>The most that the site's connection can carry. Readings at the site that are far beyond it are questionable.</summary>
    public double? SiteMaxW { get; init; }

    /// <summary>The number that the device sends for a missing reading.</summary>
    public long? Sentinel { get; init; }

    /// <summary>Which way positive power flows in a reading that does not say.</summary>
    public Flow? UndirectedFlow { get; init; }
}

internal enum Flow
{
    Export,
    Import,
}
