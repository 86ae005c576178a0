namespace Sep2.Fleet;

/// <summary>How often a device is told to poll and to post, in seconds. What is unset is inherited.</summary>
public sealed record Rates([property: AuditedAs("pollRate")] uint? Poll, [property: AuditedAs("postRate")] uint? Post)
{
    public const uint DefaultSeconds = 300;
    public const uint MaxSeconds = 7 * 86_400;

    public static Rates Unset { get; } = new(null, null);

    /// <summary>Resources that are polled at a rate of their own.</summary>
    [AuditedAs("pollRates")]
    public ImmutableSortedDictionary<PolledResource, uint>? PollByResource { get; init; }

    internal void Validate()
    {
        (string, uint?)[] fields =
        [
            ("pollRate", Poll),
            ("postRate", Post),
            .. (PollByResource?.Values ?? []).Select(rate => ("pollRates", (uint?)rate)),
        ];
        foreach (var (field, seconds) in fields)
        {
            if (seconds is 0 or > MaxSeconds)
            {
                throw FleetException.Invalid(field, $"A rate is from 1 to {MaxSeconds} seconds, not {seconds}.");
            }
        }
    }
}

public enum PolledResource
{
    DeviceCapability,
    Time,
    EndDeviceList,
    Registration,
    FunctionSetAssignmentsList,
    DerProgramList,
    DerList,
    DemandResponseProgramList,
    MessagingProgramList,
    FlowReservationResponseList,
    MirrorUsagePointList,
    UsagePointList,
    LogEventList,
    SubscriptionList,
    ResponseSetList,
    TariffProfileList,
    TimeTariffIntervalList,
    FileList,
}

/// <summary>The rates for devices that get none from themselves or a group.</summary>
[StoredAs("rates")]
public sealed record ServerRates(Rates Rates) : LiveRecord
{
    public override string Path() => "rates";
}

public static class RateRules
{
    /// <param name="nearestFirst">See <see cref="RateIndex.Of"/>.</param>
    /// <param name="resource">Null asks for the general rate.</param>
    public static uint PollSeconds(this IEnumerable<Rates> nearestFirst, PolledResource? resource) =>
        nearestFirst
            .Select(rates =>
                resource is { } named && rates.PollByResource?.TryGetValue(named, out var own) == true
                    ? own
                    : rates.Poll
            )
            .FirstOrDefault(seconds => seconds is not null)
        ?? Rates.DefaultSeconds;

    /// <summary>Null where nobody has set one, so that the device's own suggestion stands.</summary>
    public static uint? PostSeconds(this IEnumerable<Rates> nearestFirst) =>
        nearestFirst.Select(rates => rates.Post).FirstOrDefault(seconds => seconds is not null);
}
