using System.Net;
using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Server.Kestrel.Transport.Sockets;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Options;
using Sep2Server.Settings;

namespace Sep2Server.Serving;

/// <summary>Kestrel's sockets, set for the devices' port: the thread that has read a request also answers it. Nothing there blocks on its own connection.</summary>
internal sealed class DeviceTransport(
    ServerSettings settings,
    IOptionsFactory<SocketTransportOptions> common,
    ILoggerFactory logs
) : IConnectionListenerFactory, IConnectionListenerFactorySelector
{
    public bool CanBind(EndPoint endpoint) => ReferenceEquals(endpoint, settings.Devices.Listen);

    public ValueTask<IConnectionListener> BindAsync(EndPoint endpoint, CancellationToken cancellationToken = default)
    {
        var options = common.Create(Options.DefaultName);
        (options.UnsafePreferInlineScheduling, options.MaxReadBufferSize) = (true, 64 * 1024);
        return new SocketTransportFactory(Options.Create(options), logs).BindAsync(endpoint, cancellationToken);
    }
}
