using System.Net;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.Extensions.Logging;

namespace Sep2.Tunnel.Tests;

/// <summary>Kestrel on a free loopback port.</summary>
internal sealed class TestServer(WebApplication app, IPEndPoint address, TestLog log) : IAsyncDisposable
{
    public IPEndPoint Address => address;

    public TestLog Log => log;

    public static async Task<TestServer> StartAsync(Action<ListenOptions> pipeline, RequestDelegate? handler = null)
    {
        var log = new TestLog();
        ListenOptions? listener = null;
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.Logging.AddProvider(log);
        builder
            .WebHost.UseKestrelCore()
            .ConfigureKestrel(kestrel => kestrel.Listen(IPAddress.Loopback, 0, options =>
                {
                    options.Protocols = HttpProtocols.Http1;
                    pipeline(listener = options);
                }));
        var app = builder.Build();
        app.Run(handler ?? (_ => Task.CompletedTask));
        await app.StartAsync();
        return new(app, listener!.IPEndPoint!, log);
    }

    public async ValueTask DisposeAsync()
    {
        await app.StopAsync(new CancellationToken(canceled: true));
        await app.DisposeAsync();
    }
}
