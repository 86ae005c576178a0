namespace Sep2.Iec61850;

/// <summary>A client enables or disables a schedule.</summary>
/// <param name="Schedule">Null where it is disabled.</param>
/// <param name="Enabled">Every enabled schedule of the plant once this change is made: what to store, and to hand to <see cref="ScheduleController"/>.</param>
public sealed record ScheduleChange(
    string Peer,
    string Name,
    ScheduleKind Kind,
    PlantSchedule? Schedule,
    IReadOnlyList<EnabledSchedule> Enabled
);

public sealed record SettingChange(string Peer, DrctSetting Setting, double Value);

/// <remarks>
/// The callbacks run one at a time, and to their end even if the client leaves. The client gets its confirmation after that.
/// An exception refuses the request and changes nothing; its message goes to the audit.
/// </remarks>
public sealed record PlantServerOptions
{
    public PlantModel Model { get; init; } = new();

    /// <summary>A schedule that merely runs out is not announced.</summary>
    public Func<ScheduleChange, Task>? OnSchedule { get; init; }

    /// <summary>Gets WMax, VMax, VMin, VRef and OutPFSet. The ratings are read-only, and without this so are these.</summary>
    public Func<SettingChange, Task>? OnSetting { get; init; }

    /// <summary>Gets the peer with each write and control, and with a count of its reads and reports every 15 minutes. It must neither block nor throw.</summary>
    public Action<string, Transfer>? Audit { get; init; }

    /// <summary>The reports that each control block keeps.</summary>
    public int ReportCapacity
    {
        get;
        init => field = Math.Max(1, value);
    } = 1000;
}
