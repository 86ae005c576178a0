namespace Sep2.Iec104;

/// <summary>
/// The application behind a controlled station. A connection makes one call at a time, in the order of the requests.
/// The token is cancelled when the link closes. An exception closes the link and confirms nothing.
/// </summary>
public interface IStationHandler
{
    IReadOnlyCollection<CommonAddress> Stations { get; }

    /// <summary>The values of the station (group 0) or of a group from 1 to 16; null refuses.</summary>
    ValueTask<IReadOnlyList<PointValue>?> InterrogateAsync(CommonAddress station, int group, CancellationToken cancel);

    /// <summary>The counters of the station (group 0) or of a group from 1 to 4; null refuses. They are sent only for a read.</summary>
    ValueTask<IReadOnlyList<PointValue>?> InterrogateCountersAsync(
        CommonAddress station,
        int group,
        CounterRequest request,
        CancellationToken cancel
    ) => default;

    /// <summary>Null means that the address is unknown.</summary>
    ValueTask<PointValue?> ReadAsync(CommonAddress station, ObjectAddress address, CancellationToken cancel);

    /// <summary>Whether the point exists and takes this type and value; null accepts. It precedes each selection and execution, and changes nothing.</summary>
    Refusal? Check(CommonAddress station, Command command);

    /// <summary>Carries out a command that passed every check. The confirmation is sent only after this returns.</summary>
    ValueTask<CommandResult> ExecuteAsync(CommonAddress station, Command command, CancellationToken cancel);

    /// <summary>True confirms. The stack itself never sets a clock.</summary>
    ValueTask<bool> SynchronizeClockAsync(CommonAddress station, DateTimeOffset time, CancellationToken cancel) =>
        default;
}
