namespace Sep2.Csip;

/// <summary>What DNS-SD tells a client about the resource tree.</summary>
public sealed class DiscoveryPaths(DeviceIndex deviceIndex, TimeProvider clock)
{
    public const string DeviceCapability = Hrefs.DeviceCapability;

    /// <summary>Anybody on the network may ask, so a question must not cost a walk over the fleet each time.</summary>
    private static readonly TimeSpan Freshness = TimeSpan.FromSeconds(10);

    private readonly Lock _lock = new();
    private Dictionary<string, Key> _bySfdi = [];
    private long? _listed;

    /// <summary>
    /// The function sets that are served, by their subtypes. One that has no path is assigned to each device, and is
    /// reached through that device's FunctionSetAssignments.
    /// </summary>
    public static IReadOnlyList<(string Subtype, string? Path)> Subtypes { get; } =
    [
        ("derp", null),
        ("dr", null),
        ("edev", Hrefs.EndDevices),
        ("file", null),
        ("msg", null),
        ("mup", $"{Hrefs.Root}/mup"),
        ("rsps", $"{Hrefs.Root}/{ResponseFunctionSet.Segment}"),
        ("sdev", $"{Hrefs.Root}/sdev"),
        ("tm", $"{Hrefs.Root}/{TimeFunctionSet.Segment}"),
        ("tp", null),
        ("upt", $"{Hrefs.Root}/upt"),
    ];

    /// <summary>The schema level of a profile. The minus promises it both with extensions and without.</summary>
    public static string LevelOf(Profile profile) => $"-{SepExi.SchemaIdOf(Editions.Of(profile))}";

    /// <param name="sfdi">In twelve digits.</param>
    /// <returns>Null unless an enabled device has that SFDI.</returns>
    public string? EndDeviceOf(string sfdi)
    {
        lock (_lock)
        {
            if (_listed is not { } listed || clock.GetElapsedTime(listed) >= Freshness)
            {
                _bySfdi = [];
                foreach (var entry in deviceIndex.All)
                {
                    if (SfdiOf(entry.Device) is { } known)
                    {
                        _bySfdi[known] = entry.Key;
                    }
                }

                _listed = clock.GetTimestamp();
            }

            return _bySfdi.TryGetValue(sfdi, out var key) && deviceIndex.Find(key)?.Device.Enabled == true
                ? Hrefs.EndDevice(key)
                : null;
        }
    }

    /// <summary>A device that was registered by its SFDI has no LFDI until it first connects.</summary>
    private static string? SfdiOf(Device device) =>
        device.Lfdi is null ? device.Sfdi?.Text : EndDevices.LfdiOf(device).Sfdi.ToString();
}
