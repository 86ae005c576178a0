using System.Diagnostics.CodeAnalysis;
using System.Text.Json.Serialization;
using Sep2.Fleet;

namespace Sep2.Admin;

/// <summary>A control. Shown alone while it is open, it also says what comes of it: the counts are complete, and the lists of devices are cut.</summary>
[AlwaysShown(nameof(Start), nameof(Resume))]
internal record ControlView : ControlBody
{
    [SetsRequiredMembers]
    public ControlView(Control control, DateTimeOffset now)
    {
        (Id, Group, Device, Start, End) = (
            control.Id,
            control.Group?.Id,
            control.Device?.Id,
            control.Interval.Start,
            control.Interval.End
        );
        (DurationSeconds, Modes, Resume, Description) = (
            (long)control.Interval.Duration.TotalSeconds,
            ModesJson.Of(control.Modes),
            control.Resume,
            control.Description
        );
        (RampSeconds, RandomizeStartSeconds, RandomizeDurationSeconds) = (
            control.RampSeconds,
            control.RandomizeStartSeconds,
            control.RandomizeDurationSeconds
        );
        Fleet = control.IsForFleet() ? true : null;
        Binding = control.Binding ? true : null;
        KeepMinimum = control.KeepMinimum ? true : null;
        Station = control.Station;
        (Status, Created, Cancelled) = (control.StatusAt(now), control.Created.Time, control.Cancelled?.Time);
    }

    [SetsRequiredMembers]
    public ControlView(Control control, IEnumerable<Effect> effects, Scope scope, DateTimeOffset now)
        : this(control, now)
    {
        var all = effects.ToList();
        var unable = all.FindAll(effect => effect.Gap is not null);
        DeviceCount = CountDevices(all);
        OverriddenCount = CountDevices(all.Where(effect => effect.OverriddenBy.Count > 0));
        var foreign = CountDevices(all.Where(effect => !effect.OverriddenBy.All(scope.Includes)));
        OverriddenBy =
        [
            .. CountRivals(all, effect => effect.OverriddenBy.Where(scope.Includes)),
            .. foreign == 0 ? [] : new[] { new Rival(null, foreign, RivalKind.Foreign) },
        ];
        UnsupportedCount = CountDevices(unable);
        Unsupported = [.. FirstDevices(unable).Select(found => new Unable(found.Device, found.Effect.Gap!.Reason))];
        RaisedToMinimumCount = CountDevices(all.Where(effect => effect.IsRaisedToMinimum));
        BelowMinimum = BelowMinimum.Of(
            all.Where(effect => effect.IsBelowMinimum)
                .SelectMany(effect => effect.Devices)
                .Select(entry => entry.Device.Id)
        );
    }

    [JsonPropertyOrder(1)]
    public DateTimeOffset End { get; }

    [JsonPropertyOrder(1)]
    public ControlStatus Status { get; }

    [JsonPropertyOrder(1)]
    public DateTimeOffset Created { get; }

    [JsonPropertyOrder(1)]
    public DateTimeOffset? Cancelled { get; }

    /// <summary>The station whose order it carries out.</summary>
    [JsonPropertyOrder(1)]
    public string? Station { get; }

    [JsonPropertyOrder(2)]
    public int? DeviceCount { get; }

    /// <summary>The devices on which another control takes a mode from it at some time.</summary>
    [JsonPropertyOrder(2)]
    public int? OverriddenCount { get; }

    [JsonPropertyOrder(2)]
    public IReadOnlyList<Rival>? OverriddenBy { get; }

    [JsonPropertyOrder(2)]
    public int? UnsupportedCount { get; }

    [JsonPropertyOrder(2)]
    public IReadOnlyList<Unable>? Unsupported { get; }

    /// <summary>The devices that get their lawful minimum in place of a lower limit.</summary>
    [JsonPropertyOrder(2)]
    public int? RaisedToMinimumCount { get; }

    [JsonPropertyOrder(2)]
    public BelowMinimum? BelowMinimum { get; }

    protected static List<Rival> CountRivals(
        IEnumerable<Effect> effects,
        Func<Effect, IEnumerable<Control>> rivalsOf
    ) =>
        [
            .. effects
                .SelectMany(effect => rivalsOf(effect).Select(rival => (Control: rival, effect.Devices.Count)))
                .GroupBy(found => found.Control.Id)
                .Select(alike => RivalOf(alike.First().Control, alike.Sum(found => found.Count))),
        ];

    protected static IEnumerable<(Id<Device> Device, Effect Effect)> FirstDevices(IEnumerable<Effect> effects) =>
        effects
            .SelectMany(effect => effect.Devices.Select(entry => (Device: entry.Device.Id, Effect: effect)))
            .OrderBy(found => found.Device.ToString(), StringComparer.Ordinal)
            .Take(Paging.MaxLimit);

    private static Rival RivalOf(Control rival, int deviceCount) =>
        new(rival.Id, deviceCount, KindOf(rival))
        {
            Description = rival.Description,
            Modes = ModesJson.Of(rival.Modes),
        };

    private static int CountDevices(IEnumerable<Effect> effects) => effects.Sum(effect => effect.Devices.Count);

    private static RivalKind? KindOf(Control rival) =>
        rival.Kind() switch
        {
            OrderKind.Share => RivalKind.Share,
            OrderKind.Envelope => RivalKind.Envelope,
            _ => null,
        };

    internal enum RivalKind
    {
        Share,
        Envelope,

        /// <summary>All the orders from outside the caller's company, as one.</summary>
        Foreign,
    }

    /// <param name="Control">Absent for foreign orders.</param>
    /// <param name="Kind">Absent for a control that somebody has sent as such.</param>
    internal sealed record Rival(Id<Control>? Control, int DeviceCount, RivalKind? Kind)
    {
        public string? Description { get; init; }

        public ModesJson? Modes { get; init; }
    }

    internal sealed record Unable(Id<Device> Device, string Reason);
}
