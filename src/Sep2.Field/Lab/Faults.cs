using Sep2.Tunnel;

namespace Sep2.Field;

/// <summary>What the field does to a tunnel.</summary>
internal sealed record Faults
{
    /// <summary>Added to each direction.</summary>
    public TimeSpan Delay { get; init; }

    /// <summary>For each direction of each tunnel.</summary>
    public double? BytesPerSecond { get; init; }

    /// <summary>Each tunnel is dropped after between half and one and a half times this.</summary>
    public TimeSpan? DropAfter { get; init; }

    /// <summary>The participant is not told of a drop, as when a mobile network forgets the connection.</summary>
    public bool DropSilently { get; init; }

    public TimeSpan SessionLimit { get; init; } = ParticipantEndpoint.LongestSession;

    public bool RefuseRenegotiationInfo { get; init; }

    public static Faults Read(LabFile? node) =>
        node?.With(
            "delayMilliseconds",
            "bytesPerSecond",
            "dropAfterSeconds",
            "dropSilently",
            "sessionLimitSeconds",
            "refuseRenegotiationInfo"
        )
            is null
            ? new()
            : new()
            {
                Delay = TimeSpan.FromMilliseconds(node.Optional("delayMilliseconds")?.Number(0, 600_000) ?? 0),
                BytesPerSecond = node.Optional("bytesPerSecond")?.Number(1, 1e9),
                DropAfter = node.Optional("dropAfterSeconds")?.Seconds(ParticipantEndpoint.LongestSession),
                DropSilently = node.Optional("dropSilently")?.Flag() ?? false,
                SessionLimit = node.Optional("sessionLimitSeconds")?.Seconds(ParticipantEndpoint.LongestSession)
                    ?? ParticipantEndpoint.LongestSession,
                RefuseRenegotiationInfo = node.Optional("refuseRenegotiationInfo")?.Flag() ?? false,
            };

    /// <summary>A relay that is as slow as this line. It leaves both ends alone when it is cancelled.</summary>
    public Relay NewRelay(TimeProvider clock) =>
        new("the controller", "the participant", clock)
        {
            SilentOnCancel = true,
            MaxPiece = BytesPerSecond is { } rate ? (int)rate : int.MaxValue,
            Pace =
                Delay == TimeSpan.Zero && BytesPerSecond is null
                    ? null
                    : (bytes, cancel) =>
                        Task.Delay(Delay + TimeSpan.FromSeconds(bytes / BytesPerSecond ?? 0), clock, cancel),
        };
}
