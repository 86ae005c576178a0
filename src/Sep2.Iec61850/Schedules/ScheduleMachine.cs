namespace Sep2.Iec61850;

internal enum ScheduleRequest
{
    VldReq,
    EnaReq,
    EdtReq,
    DsaReq,
}

/// <summary>SchdEnaErr.</summary>
internal enum ScheduleError
{
    None = 1,
    NumEntr,
    SchdIntv,
    Values,
    InconsistentCdc,
    StrTm,
    Other = 99,
}

/// <summary>The FSCH state machine of both dialects. It is pure: its state follows from its content and the time.</summary>
/// <param name="Enabled">The content, from EnaReq until it is disabled or over.</param>
internal sealed record ScheduleMachine(
    ScheduleDialect Dialect,
    bool IsReserve = false,
    PlantSchedule? Enabled = null,
    bool IsValidated = false,
    ScheduleError Error = ScheduleError.None
)
{
    public static int NumberOf(ScheduleState state) =>
        state switch
        {
            ScheduleState.NotReady => 1,
            ScheduleState.Ready => 3,
            ScheduleState.Running => 4,
            _ => 2,
        };

    public static ScheduleState StateOf(long number, ScheduleDialect dialect) =>
        number switch
        {
            2 => dialect == ScheduleDialect.Profile ? ScheduleState.Validated : ScheduleState.StartTimeRequired,
            3 => ScheduleState.Ready,
            4 => ScheduleState.Running,
            _ => ScheduleState.NotReady,
        };

    public ScheduleState StateAt(DateTimeOffset now) =>
        Enabled switch
        {
            null => IsValidated ? ScheduleState.Validated : ScheduleState.NotReady,
            _ when Enabled.RunAt(now) is not null => ScheduleState.Running,
            _ when Enabled.NextStart(now) is not null => ScheduleState.Ready,
            _ => Enabled.Reuse && Dialect == ScheduleDialect.Standard
                ? ScheduleState.StartTimeRequired
                : ScheduleState.NotReady,
        };

    /// <summary>Forgets content that is over, so that a clock set back cannot run it again.</summary>
    public ScheduleMachine Settle(DateTimeOffset now) =>
        StateAt(now) switch
        {
            ScheduleState.NotReady when Enabled is not null => this with { Enabled = null },
            ScheduleState.StartTimeRequired when Enabled!.Starts.Count > 0 => this with
            {
                Enabled = Enabled with { Starts = [] },
            },
            _ => this,
        };

    public bool MayEdit(bool startOnly, DateTimeOffset now) =>
        StateAt(now) is var state
        && (state == ScheduleState.NotReady || (startOnly && state == ScheduleState.StartTimeRequired));

    /// <param name="draft">What the settings hold, or null with their <paramref name="error"/>.</param>
    /// <returns>The next machine, and why the request fails if it does.</returns>
    public (ScheduleMachine Next, Refusal? Refusal) Take(
        ScheduleRequest request,
        PlantSchedule? draft,
        ScheduleError error,
        DateTimeOffset now
    )
    {
        var state = StateAt(now);
        var idle = this with { Enabled = null, IsValidated = false };
        var isEnabled = state is ScheduleState.Ready or ScheduleState.Running;
        return request switch
        {
            ScheduleRequest.DsaReq => IsReserve
                ? (this, new(AddCause.NotSupported, "the reserve schedule cannot be disabled"))
                : (idle, null),
            ScheduleRequest.EnaReq when isEnabled => (this, null),
            _ when isEnabled => (
                this,
                new(AddCause.BlockedByProcess, $"the schedule is {state}; operate DsaReq first")
            ),
            ScheduleRequest.EdtReq => (idle, null),
            ScheduleRequest.EnaReq when Dialect == ScheduleDialect.Profile && !IsValidated => (
                this,
                new(AddCause.BlockedByProcess, "the schedule is not validated; operate VldReq first")
            ),
            _ when draft is null => (
                idle with
                {
                    Error = error,
                },
                new(AddCause.InconsistentParameters, $"the schedule is impossible: check {error}")
            ),
            ScheduleRequest.VldReq => (idle with { IsValidated = true, Error = ScheduleError.None }, null),
            _ => (idle with { Enabled = draft, Error = ScheduleError.None }, null),
        };
    }
}
