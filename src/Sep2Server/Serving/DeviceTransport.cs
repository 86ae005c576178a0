using System.Net;
using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Server.Kestrel.Transport.Sockets;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Options;
using Sep2Server.Settings;

namespace Sep2Server.Serving;

/// <summary>Kestrel's sockets for every port but the API's, which stays open to say why the others are closed.</summary>
internal sealed class DeviceTransport(
    ServerSettings settings,
    ClosablePorts ports,
    IOptionsFactory<SocketTransportOptions> common,
    ILoggerFactory logs
) : IConnectionListenerFactory, IConnectionListenerFactorySelector
{
    public bool CanBind(EndPoint endpoint) => !ReferenceEquals(endpoint, settings.Admin.Listen);

    public ValueTask<IConnectionListener> BindAsync(EndPoint endpoint, CancellationToken cancellationToken = default)
    {
        var options = common.Create(Options.DefaultName);
        if (ReferenceEquals(endpoint, settings.Devices.Listen))
        {
            // The thread that has read a request also answers it. Nothing on this port blocks on its own connection.
            options.UnsafePreferInlineScheduling = true;
            options.MaxReadBufferSize = 64 * 1024;
        }

        return ports.BindAsync(new SocketTransportFactory(Options.Create(options), logs), endpoint, cancellationToken);
    }
}
