using System.IO.Pipelines;

namespace Sep2.Links;

/// <summary>One protocol that the server drives. <see cref="LinkSupervisor"/> does all that the protocols have in common.</summary>
/// <remarks>
/// A driver's folder also holds its <see cref="DriverSettings"/>, which declare the protocol, and its <see cref="IFrameDecoder"/>.
/// Its one line elsewhere is in <see cref="DriverServices"/>.
/// An exception that is no refusal ends the connection, and its message becomes the link's last error.
/// </remarks>
internal interface ILinkDriver : IModeCarrier
{
    /// <exception cref="FleetException">It names the field at fault.</exception>
    void Check(DeviceLink link);

    /// <summary>False spares comparing each device on a connection with every other.</summary>
    bool CanClash => true;

    /// <summary>Whether two devices on one connection would command the same thing.</summary>
    bool Clash(DeviceLink one, DeviceLink other);

    /// <summary>Whether the connection outlives this failure. What failed is then tried again later.</summary>
    bool IsRefusal(Exception failure);

    /// <summary>Makes what cuts one direction of a connection into frames, and describes them for a trace.</summary>
    /// <param name="sent">Whether the frames are the server's own.</param>
    IFrameDecoder NewFrameDecoder(bool sent);

    /// <summary>The same, for a driver whose framing depends on the link.</summary>
    IFrameDecoder NewFrameDecoder(DeviceLink link, bool sent) => NewFrameDecoder(sent);

    /// <summary>Makes one attempt to reach the device. By default, that dials the link's address or waits for its tunnel.</summary>
    Task<LinkConnection> ConnectAsync(LinkConnector connector, Device device, CancellationToken cancel) =>
        connector.ConnectAsync(device, cancel);

    /// <param name="devices">All that share the connection. The first one's settings apply to the connection itself.</param>
    Task<ILinkSession> OpenAsync(IDuplexPipe pipe, IReadOnlyList<LinkedDevice> devices, CancellationToken cancel);

    /// <summary>Makes what keeps a connection to the link's other address ready. It is null where that address is dialled only when needed.</summary>
    Func<IDuplexPipe, IStandbySession>? StandbyFor(IReadOnlyList<LinkedDevice> devices) => null;
}

/// <summary>A driver on a connection that carries no data until the one in use fails.</summary>
internal interface IStandbySession : IAsyncDisposable
{
    /// <summary>Completes with the cause when the connection has ended. It never fails.</summary>
    Task<string> Ended { get; }

    /// <summary>Puts the connection to use. The result, or a failure, disposes of this session.</summary>
    /// <param name="failed">The session whose connection has ended.</param>
    Task<ILinkSession> TakeOverAsync(ILinkSession failed, CancellationToken cancel);
}

/// <summary>A driver on one connection.</summary>
internal interface ILinkSession : IAsyncDisposable
{
    /// <summary>Runs for as long as the connection does, and throws what ended it.</summary>
    Task RunAsync(CancellationToken cancel);

    /// <summary>Finds one device on the connection. From then on it is online.</summary>
    Task<IDeviceSession> AttachAsync(LinkedDevice device, CancellationToken cancel);
}

/// <summary>A driver and one device. It starts out knowing nothing of what the device holds. Both methods run side by side.</summary>
internal interface IDeviceSession
{
    /// <summary>Stores readings and reports until it is cancelled. After a refusal, the device is attached anew.</summary>
    Task WatchAsync(CancellationToken cancel);

    /// <summary>Remembers, so that the next cycle releases them, settings that may have been sent without a record.</summary>
    /// <param name="maybeSent">Each set has applied at some time.</param>
    Task AssumeSentAsync(IReadOnlyList<ModeSet> maybeSent, CancellationToken cancel);

    /// <summary>Sends the difference between the cycle's timeline and what the device has confirmed, and tells the cycle how each mode fared.</summary>
    /// <remarks>It is called at once, whenever the timeline changes or passes an edge, and when the last cycle asked for it.</remarks>
    Task FollowAsync(ControlCycle cycle, CancellationToken cancel);
}
