using Microsoft.Extensions.DependencyInjection;

namespace Sep2.Stations;

/// <summary>A group as one plant, whatever the protocol: its totals out, and set-points and schedules in. The group need not exist yet.</summary>
/// <remarks>An order returns why it was refused, or null once it is on disk together with the members' shares.</remarks>
internal sealed class Plant(StationOptions options, IServiceProvider services)
{
    private readonly DeviceIndex _deviceIndex = services.GetRequiredService<DeviceIndex>();
    private readonly GroupIndex _groupIndex = services.GetRequiredService<GroupIndex>();
    private readonly StationMemoryIndex _memoryIndex = services.GetRequiredService<StationMemoryIndex>();
    private readonly AuditWriter _audit = services.GetRequiredService<AuditWriter>();
    private readonly GroupMembers _members = services.GetRequiredService<GroupMembers>();
    private readonly GroupTotals _totals = services.GetRequiredService<GroupTotals>();
    private readonly Dispatcher _dispatcher = services.GetRequiredService<Dispatcher>();
    private readonly ScheduleCommands _schedules = services.GetRequiredService<ScheduleCommands>();
    private readonly Timelines _timelines = services.GetRequiredService<Timelines>();
    private readonly TimeProvider _clock = services.GetRequiredService<TimeProvider>();

    public StationOptions Options => options;

    /// <summary>What the enabled members are rated for, together.</summary>
    public (decimal InjectW, decimal AbsorbW) Ratings =>
        Members
            .Select(entry => entry.LeastRatings())
            .Aggregate((InjectW: 0m, AbsorbW: 0m), (sum, ratings) =>
                (sum.InjectW + ratings.InjectW(), sum.AbsorbW + ratings.AbsorbW())
            );

    /// <summary>The target that runs now, and how far it is met.</summary>
    public Allotment? Running =>
        _clock.GetUtcNow() is var now && Group is { } group
            ? _dispatcher.AllotmentsOf(group.Key).FirstOrDefault(allotment => allotment.Interval.Contains(now))
            : null;

    /// <summary>The limit that holds for the whole group now, from whichever source. It is 100 where there is none.</summary>
    public decimal? MaxLimWPctInForce =>
        Group is { } group ? _timelines.NowIn(group).Find(Mode.MaxLimWPct)?.Number() ?? 100 : null;

    public (int Members, double MaxVar) Size => (Members.Count, Members.Sum(entry => entry.LeastRatings().MaxVar ?? 0));

    public StationMemory? Memory => _memoryIndex.Of(options.Name);

    public bool OwnsDispatch => Group is { } group && services.GetRequiredService<IOwnership>().OwnsDispatch(group.Key);

    private IReadOnlyList<DeviceEntry> Members => Group is { } group ? _members.Of(group.Key) : [];

    private Group? Group => _groupIndex.Tree.Find(options.Group);

    /// <summary>Null while the group does not exist.</summary>
    public async Task<Totals?> TotalsAsync() => Group is { } group ? await _totals.NowAsync(group.Key) : null;

    /// <summary>Null unless the device is a member and has a value.</summary>
    public async Task<Reading?> ReadAsync(Id<Device> member, Quantity quantity) =>
        Group is { } group
        && _deviceIndex.Find(member) is { } entry
        && _groupIndex.Tree.IsMember(entry.Device, group.Key)
            ? await _totals.NowAsync(entry, quantity)
            : null;

    /// <summary>Tells a connection when to look at the plant again. Dispose of it afterwards.</summary>
    public PlantWatch Watch() =>
        new(services.GetRequiredService<LatestReadings>(), services.GetRequiredService<StoreFeed>(), _clock);

    /// <summary>Why the value would be refused, or null. It changes nothing.</summary>
    public string? Check(Mode mode, double value)
    {
        var (inject, absorb) =
            mode == Mode.TargetW ? Ratings : (mode.Kind == ModeKind.Switch ? 1 : mode.Max, -mode.Min);

        // A 32-bit float cannot say a large rating exactly.
        var slack = mode == Mode.TargetW ? 1 + 1e-7 : 1;
        return options.ReadOnly ? "the station is read-only"
            : Group is null ? $"there is no group '{options.Group}'"
            : value >= (double)-absorb * slack && value <= (double)inject * slack ? null
            : $"{mode} is {value}, but the group takes from {0 - absorb} to {inject}";
    }

    /// <summary>Holds the value from now until it is replaced, or the station's validity ends. A switch is 0 or 1.</summary>
    public Task<string?> SetAsync(string master, Mode mode, double value)
    {
        var now = _clock.GetUtcNow().WholeSeconds();
        return OrderAsync(
            master,
            mode,
            [(new(now, now + options.Validity ?? DateTimeOffset.MaxValue), value)],
            "set-point"
        );
    }

    /// <summary>Withdraws everything that this station has ordered. What it has outranked resumes.</summary>
    public Task<string?> ReleaseAsync(string master) =>
        RefusalOfAsync(() =>
            _schedules.ReviseAsync(master, options.Group, options.Name, [.. Mode.All], [], memory: null)
        );

    /// <param name="steps">In order of time.</param>
    public Task<string?> ScheduleAsync(
        string master,
        Mode mode,
        IReadOnlyList<(Interval Interval, double Value)> steps
    ) => OrderAsync(master, mode, steps, "schedule");

    /// <summary>For a protocol in which masters also withdraw their schedules.</summary>
    /// <param name="memory">Becomes <see cref="Memory"/> in the same commit.</param>
    public Task<string?> ReviseAsync(string master, IReadOnlyList<Revision> revisions, byte[] memory) =>
        RefusalOfAsync(() =>
            _schedules.ReviseAsync(
                master,
                options.Group,
                options.Name,
                [.. revisions.Where(revision => revision.Replaces).Select(revision => revision.Mode)],
                [
                    .. revisions
                        .Where(revision => revision.Steps.Count > 0)
                        .Select(revision => OrderOf(revision.Mode, revision.Steps, "schedule")),
                ],
                new StationMemory(options.Name, memory)
            )
        );

    /// <summary>An entry that the store does not take is kept, and stored when it does.</summary>
    public Task AuditAsync(string master, string action, string detail) =>
        _audit.WriteAsync(master, new(action, Sep2.Pki.PeerText.Printable(detail, 1000)) { Group = options.Group });

    private async Task<string?> OrderAsync(
        string master,
        Mode mode,
        IReadOnlyList<(Interval Interval, double Value)> steps,
        string what
    )
    {
        if (steps.Select(step => Check(mode, step.Value)).FirstOrDefault(fault => fault is not null) is { } refusal)
        {
            return refusal;
        }

        var rounded = steps.Select(step => new ScheduleStep(
            step.Interval,
            decimal.Round((decimal)step.Value, mode.Max > 100 ? 0 : 2)
        ));
        return await RefusalOfAsync(() => _schedules.CreateAsync(master, OrderOf(mode, [.. rounded], what)));
    }

    private ScheduleOrder OrderOf(Mode mode, IReadOnlyList<ScheduleStep> steps, string what)
    {
        // A member that is missing from the merit order must not keep the others from following.
        var members = options.MeritOrder.Count > 0 ? Members.Select(entry => entry.Device.Id) : [];
        return new(options.Group, mode, steps)
        {
            MeritOrder = [.. options.MeritOrder.Intersect(members)],
            Description = $"{what} at station {options.Name}",
            Station = new(options.Name, options.Primacy, options.Binding),
        };
    }

    private static async Task<string?> RefusalOfAsync(Func<Task> order)
    {
        try
        {
            await order();
            return null;
        }
        catch (Exception e) when (e is FleetException or StoreException)
        {
            return e.Message.TrimEnd('.');
        }
    }
}

/// <param name="Replaces">Withdraws all that the station has ordered in the mode. Otherwise the steps only add to that.</param>
internal sealed record Revision(Mode Mode, IReadOnlyList<ScheduleStep> Steps, bool Replaces);
