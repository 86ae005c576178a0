using Sep2.Fleet;
using Sep2.Pki;
using Sep2.Tunnel;

namespace Sep2.Field;

/// <param name="OpenDevice">Connects anew. It throws an <see cref="IOException"/> where the device is out of reach.</param>
public sealed record TranslatorOptions(ServerAddress Server, Func<CancellationToken, Task<DeviceConnection>> OpenDevice)
{
    /// <summary>Null skips the check.</summary>
    public Pin? Pin { get; init; }

    /// <summary>Post our own EndDevice where the server lists none.</summary>
    public bool Register { get; init; }

    /// <summary>The site's identifier, such as its NMI, to put as our ConnectionPoint. Null puts none.</summary>
    public string? ConnectionPointId { get; init; }

    /// <summary>Null keeps the schedule and the queues in memory.</summary>
    public string? StateFolder { get; init; }

    /// <summary>Null loads no files.</summary>
    public FileFolder? Files { get; init; }

    /// <summary>The device follows the load controls of this category. Null answers them all as not applicable.</summary>
    public DeviceCategory? LoadCategory { get; init; }

    /// <summary>The state of charge up to which the device reserves energy. Null takes no part in reservations.</summary>
    public double? ReserveToSocPct { get; init; }

    /// <summary>Null only polls.</summary>
    public NotificationAddress? Notifications { get; init; }

    /// <summary>How often the device is read, and so how fast a curve that we follow for it answers.</summary>
    public TimeSpan ReadEvery { get; init; } = TimeSpan.FromSeconds(1);

    public TimeSpan RevertAfter { get; init; } = DerDriver.DefaultRevertAfter;

    /// <summary>For the randomization of events.</summary>
    public Random Random { get; init; } = Random.Shared;

    /// <summary>What the mRIDs of our mirrors derive from, in place of the LFDI.</summary>
    internal string? MirrorName { get; init; }

    /// <summary>Makes the followers of the function sets besides DER, in place of the usual ones.</summary>
    internal Func<FollowerContext, IEnumerable<IFollower>>? Followers { get; init; }
}

/// <param name="Url">Where the server reaches <paramref name="Listen"/>. Null is that address itself.</param>
public sealed record NotificationAddress(HostPort Listen, Uri? Url = null);
