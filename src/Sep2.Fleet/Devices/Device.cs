namespace Sep2.Fleet;

/// <summary>A device as it was registered. What it reports is kept in its <see cref="DevicePart"/>s.</summary>
[StoredAs("device")]
public sealed record Device(Key Key, Id<Device> Id) : LiveRecord
{
    public string? Name { get; init; }

    public DeviceRole Role { get; init; }

    /// <summary>As an operator has set it. <see cref="DeviceEntry.ConnectionPointId"/> also knows the one that it reports.</summary>
    public ConnectionPointId? ConnectionPointId { get; init; }

    public Tags? Tags { get; init; }

    /// <summary>Set while no client speaks for the site. It is then disabled, and has no LFDI.</summary>
    public Vacancy? Vacancy { get; init; }

    /// <summary>The key of the device that has taken over this site. The URIs which its client has learnt go on working.</summary>
    public Key? Alias { get; init; }

    /// <summary>A disabled device keeps its history, and is told that it is no longer registered.</summary>
    public bool Enabled { get; init; } = true;

    /// <summary>When it was disabled. Null while it is enabled, and if it has not changed since then.</summary>
    public Stamp? Disabled { get; init; }

    /// <summary>The device switches no real power. A simulator takes over only such a device.</summary>
    public bool Simulated { get; init; }

    /// <summary>Null until a device that was registered by its SFDI first connects.</summary>
    public PeerId? Lfdi { get; init; }

    /// <summary>SFDIs can collide, so this is never a key.</summary>
    public PeerId? Sfdi { get; init; }

    /// <summary>Its last move to a new certificate. While both work, <see cref="Lfdi"/> is the one that it last showed.</summary>
    public Renewal? Renewal { get; init; }

    [Secret]
    public uint? Pin { get; init; }

    /// <summary>The bitmap of 2030.5 device categories that it registered itself with, in hexadecimal.</summary>
    public string? Category { get; init; }

    /// <summary>The device that speaks for this one.</summary>
    public Key? Aggregator { get; init; }

    public DeviceLink Link
    {
        get;
        init => field = Shared(value, DeviceLink.Direct);
    } = DeviceLink.Direct;

    /// <summary>Null takes the aggregator's, or the server's default.</summary>
    public Profile? Profile { get; init; }

    /// <summary>Its 2030.5 client does not resume an overridden event, although its edition should. Null takes the aggregator's.</summary>
    public bool? DropsOverriddenEvents { get; init; }

    public ImmutableArray<Former<DeviceSetup>> FormerSetups { get; init; } = [];

    public Ratings? Ratings { get; init; }

    /// <summary>The draw that no limit may take from it, under §14a EnWG.</summary>
    public double? LawfulMinimumW { get; init; }

    /// <summary>What <see cref="LawfulMinimumW"/> is worked out from. Null if that is set by hand.</summary>
    public ImmutableArray<Appliance>? Appliances { get; init; }

    public ImmutableArray<Former<RegisteredLimits>> FormerLimits { get; init; } = [];

    /// <summary>How long it goes on following its share once it has lost contact.</summary>
    public uint? FallbackSeconds { get; init; }

    /// <summary>The state of charge below which dispatch does not discharge it. Null is 0.</summary>
    public double? ReservePct { get; init; }

    /// <summary>The part of the energy that arrives, on the way into its battery and again on the way out. Null is 100.</summary>
    public double? EfficiencyPct { get; init; }

    [AuditedAs("")]
    public Rates Rates
    {
        get;
        init => field = Shared(value, Rates.Unset);
    } = Rates.Unset;

    [AuditedAs("")]
    public ReadingRules Readings
    {
        get;
        init => field = Shared(value, ReadingRules.Standard);
    } = ReadingRules.Standard;

    public ImmutableArray<Key> Groups { get; init; } = [];

    /// <summary>Those of its <see cref="Groups"/> that it is in only by a <see cref="MemberRule"/>. Null if there are none.</summary>
    public ImmutableArray<Key>? RuleGroups { get; init; }

    public ImmutableArray<Former<ImmutableArray<Key>>> FormerGroups { get; init; } = [];

    public ModeSet DefaultControl { get; init; } = ModeSet.Empty;

    public ImmutableArray<Former<ModeSet>> FormerDefaults { get; init; } = [];

    public Stamp Created { get; init; }

    /// <inheritdoc cref="Group.Request"/>
    public Key? Request { get; init; }

    /// <summary>The device whose connection this one uses: its aggregator, or itself.</summary>
    public Key Client() => Aggregator ?? Key;

    /// <summary>Every LFDI that no other device may have.</summary>
    public IEnumerable<PeerId> Lfdis()
    {
        if (Renewal is { } renewal)
        {
            return [renewal.Old, renewal.New];
        }

        return Lfdi is { } lfdi ? [lfdi] : [];
    }

    public bool AnswersTo(PeerId lfdi, DateTimeOffset now) =>
        Renewal is { } renewal ? lfdi == renewal.New || (lfdi == renewal.Old && now < renewal.Until) : lfdi == Lfdi;

    public override string Path() => $"device/{Key}";

    public override IEnumerable<string> Claims()
    {
        yield return $"device/{Id}";
        foreach (var lfdi in Lfdis())
        {
            yield return $"lfdi/{lfdi}";
        }

        // Devices that the server drives may share a controller.
        if (Link.Tunnel is { } tunnel && !Link.IsDriven())
        {
            yield return $"tunnel/{tunnel.Gateway}/{tunnel.Endpoint}";
        }
    }

    public override StoredRecord At(Stamp commit) =>
        this with
        {
            Changed = commit,
            Created = Created.Or(commit),
            FormerGroups = FormerGroups.At(commit),
            FormerLimits = FormerLimits.At(commit),
            FormerSetups = FormerSetups.At(commit),
            FormerDefaults = FormerDefaults.At(commit),
            Disabled = Disabled?.Or(commit),
        };

    public bool IsInByRule(Key group) => RuleGroups?.Contains(group) == true;

    public bool HasHadLawfulMinimum() =>
        LawfulMinimumW is not null
        || (!FormerLimits.IsEmpty && FormerLimits.Any(former => former.Value.LawfulMinimumW is not null));

    internal RegisteredLimits Limits() => new(Ratings, LawfulMinimumW);

    /// <summary>This device as the successor of <paramref name="before"/>, with the values that it replaces remembered.</summary>
    internal Device Following(Device before)
    {
        var hasSameGroups = Groups.SequenceEqual(before.Groups);
        var next = this with
        {
            Groups = hasSameGroups ? before.Groups : Groups,
            FormerGroups = hasSameGroups ? before.FormerGroups : before.FormerGroups.Remember(before.Groups),
            FormerLimits = before.FormerLimits.RememberIfChanged(before.Limits(), Limits()),
            FormerDefaults = before.FormerDefaults.RememberIfChanged(before.DefaultControl, DefaultControl),
            FormerSetups = before.FormerSetups,
            Renewal = Lfdi == before.Lfdi ? Renewal : null,
        };
        if (next == before)
        {
            return before;
        }

        var disabled = before.Enabled ? Stamp.Pending : before.Disabled ?? before.Changed;
        next = next with { Disabled = Enabled ? null : disabled };
        return next with
        {
            FormerSetups = next.FormerSetups.RememberIfChanged(DeviceSetup.Of(before), DeviceSetup.Of(next)),
        };
    }

    // Read from the store, a million devices would each have a copy of the usual value.
    private static T Shared<T>(T value, T usual)
        where T : IEquatable<T> => usual.Equals(value) ? usual : value;
}

/// <param name="Until">When the old certificate stops working.</param>
public sealed record Renewal(PeerId Old, PeerId New, DateTimeOffset Until);

public enum DeviceRole
{
    Device,
    Aggregator,
}
