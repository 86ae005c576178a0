using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Sep2.Tls;
using Sep2.Tunnel;

namespace Sep2.Field;

/// <summary>A few HTTP routes on one port.</summary>
internal sealed class HttpPort(WebApplication app, HostPort address) : IAsyncDisposable
{
    public HostPort Address => address;

    public static async Task<HttpPort> StartAsync(
        HostPort listen,
        Action<IEndpointRouteBuilder> map,
        TlsSettings? tls = null,
        int maxBodyBytes = 4096
    )
    {
        ListenOptions? listener = null;
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.Services.AddRoutingCore().AddSingleton<IHostLifetime, OwnedLifetime>();
        builder
            .WebHost.UseKestrelCore()
            .ConfigureKestrel(kestrel =>
            {
                kestrel.Limits.MaxRequestBodySize = maxBodyBytes;
                kestrel.Listen(listen.ForListening(), options => (listener = options).UseMutualTls(_ => tls));
            });
        var app = builder.Build();
        map(app);
        try
        {
            await app.StartAsync();
            return new(app, HostPort.Of(listener!.IPEndPoint!));
        }
        catch (Exception e) when (e is IOException or System.Net.Sockets.SocketException)
        {
            await app.DisposeAsync();
            throw new TunnelException(
                CloseKind.Unreachable,
                $"cannot listen on {listen}: {e.GetBaseException().Message.TrimEnd('.')}",
                e
            );
        }
    }

    public static Task Answer(HttpContext http, int status, string detail)
    {
        http.Response.StatusCode = status;
        return http.Response.WriteAsJsonAsync(
            new { status, detail },
            options: null,
            status < 400 ? "application/json" : "application/problem+json"
        );
    }

    public async ValueTask DisposeAsync()
    {
        await app.StopAsync(new CancellationToken(canceled: true));
        await app.DisposeAsync();
    }

    // The default lifetime would take Ctrl+C for itself.
    private sealed class OwnedLifetime : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
