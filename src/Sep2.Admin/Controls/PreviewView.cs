using System.Diagnostics.CodeAnalysis;
using System.Text.Json.Serialization;

namespace Sep2.Admin;

/// <summary>A control that is not stored, and what it would do. The counts are complete; the lists of devices are cut.</summary>
internal sealed record PreviewView : ControlView
{
    [SetsRequiredMembers]
    public PreviewView(Control control, IEnumerable<Effect> effects, DateTimeOffset now)
        : base(control, now)
    {
        var all = effects.ToList();
        var unable = all.FindAll(effect => effect.Gap is not null);
        (DeviceCount, Devices) = (all.Count, [.. all.Take(Paging.MaxLimit).Select(effect => effect.Entry.Device.Id)]);
        (UnsupportedCount, Unsupported) = (
            unable.Count,
            [.. unable.Take(Paging.MaxLimit).Select(effect => new Unable(effect.Entry.Device.Id, effect.Gap!.Reason))]
        );
        (Overrides, OverriddenBy) = (
            Count(all.SelectMany(effect => effect.Overrides)),
            Count(all.SelectMany(effect => effect.OverriddenBy))
        );
    }

    [JsonPropertyOrder(2)]
    public bool DryRun { get; } = true;

    [JsonPropertyOrder(2)]
    public int DeviceCount { get; }

    [JsonPropertyOrder(2)]
    public IReadOnlyList<Id<Device>> Devices { get; }

    [JsonPropertyOrder(2)]
    public IReadOnlyList<Rival> Overrides { get; }

    [JsonPropertyOrder(2)]
    public IReadOnlyList<Rival> OverriddenBy { get; }

    [JsonPropertyOrder(2)]
    public int UnsupportedCount { get; }

    [JsonPropertyOrder(2)]
    public IReadOnlyList<Unable> Unsupported { get; }

    private static List<Rival> Count(IEnumerable<Control> controls) =>
        [.. controls.CountBy(control => control.Id).Select(pair => new Rival(pair.Key, pair.Value))];

    internal sealed record Rival(Id<Control> Control, int DeviceCount);

    internal sealed record Unable(Id<Device> Device, string Reason);
}
