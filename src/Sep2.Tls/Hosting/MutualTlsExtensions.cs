using System.Net;
using System.Security.Cryptography.X509Certificates;
using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Connections.Features;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;

namespace Sep2.Tls;

public static partial class MutualTlsExtensions
{
    /// <summary>Requires mutual TLS, sets <see cref="ITlsPeerFeature"/> and passes on the plaintext. Refusals are logged.</summary>
    public static IConnectionBuilder UseMutualTls(this IConnectionBuilder builder, TlsSettings settings) =>
        builder.UseMutualTls(_ => settings);

    /// <param name="settings">Asked for each connection, so certificates can change. Null lets a connection pass without TLS.</param>
    /// <param name="refused">Told of each failed handshake, besides the log.</param>
    public static IConnectionBuilder UseMutualTls(
        this IConnectionBuilder builder,
        Func<ConnectionContext, TlsSettings?> settings,
        Action<EndPoint?, TlsException>? refused = null
    )
    {
        var log = builder.ApplicationServices.GetService<ILoggerFactory>()?.CreateLogger("Sep2.Tls")
            ?? NullLogger.Instance;
        return builder.Use(next =>
            async connection =>
            {
                if (settings(connection) is not { } chosen)
                {
                    await next(connection);
                    return;
                }

                await using var tls = await connection.TryAcceptTlsAsync(chosen, log, refused);
                if (tls is null)
                {
                    return;
                }

                await connection.RunAsPeerAsync(tls, next);
            }
        );
    }

    /// <summary>As <c>UseMutualTls</c>, for one connection and with the failure left to the caller.</summary>
    /// <exception cref="TlsException">The handshake failed.</exception>
    public static async Task RunSecuredAsync(
        this ConnectionContext connection,
        TlsSettings settings,
        ConnectionDelegate next,
        Action<TlsException>? distrusted = null
    )
    {
        await using var tls = await TlsConnection.AcceptAsync(
            connection.Transport,
            Naming(connection, settings),
            StoppingOf(connection)
        );
        tls.Distrusted = distrusted;
        await connection.RunAsPeerAsync(tls, next);
    }

    /// <summary>Serves HTTPS to a client that shows no certificate. A failed handshake is logged.</summary>
    public static async Task RunForAnyClientAsync(
        this ConnectionContext connection,
        TlsSettings settings,
        ILogger log,
        ConnectionDelegate next
    )
    {
        await using var tls = await connection.TryAcceptTlsAsync(
            settings with
            {
                AsksForNoCertificate = true,
            },
            log,
            null
        );
        if (tls is not null)
        {
            connection.Features.Set<ITlsConnectionFeature>(new HttpsMarker(tls));
            await connection.RunOverAsync(tls, next);
        }
    }

    /// <summary>Runs the server's handshake. A failure is logged, reported and gives null.</summary>
    public static async Task<TlsConnection?> TryAcceptTlsAsync(
        this ConnectionContext connection,
        TlsSettings settings,
        ILogger log,
        Action<EndPoint?, TlsException>? refused
    )
    {
        var stopping = StoppingOf(connection);
        try
        {
            using var turns = connection.Features.Get<HandshakeGate>()?.Admit(connection, settings.Clock);
            return await TlsConnection.AcceptAsync(connection.Transport, Naming(connection, settings), turns, stopping);
        }
        catch (TlsException e) when (e.Failure is TlsFailure.NothingSent or TlsFailure.Busy)
        {
            log.Refused(LogLevel.Debug, connection.RemoteEndPoint, connection.LocalEndPoint, e.Message);
        }
        catch (TlsException e)
        {
            refused?.Invoke(connection.RemoteEndPoint, e);
            log.Refused(LogLevel.Warning, connection.RemoteEndPoint, connection.LocalEndPoint, e.Message);
        }
        catch (OperationCanceledException) when (stopping.IsCancellationRequested)
        {
            // The server is stopping, or needs the room.
        }

        return null;
    }

    /// <summary>Runs the rest of the pipeline on the plaintext, and then gives the host its own transport back.</summary>
    public static async Task RunOverAsync(this ConnectionContext connection, TlsConnection tls, ConnectionDelegate next)
    {
        var transport = connection.Transport;
        connection.Transport = tls;
        try
        {
            await next(connection);
        }
        finally
        {
            connection.Transport = transport;
        }
    }

    private static TlsSettings Naming(ConnectionContext connection, TlsSettings settings) =>
        settings is { Watch: not null, Peer: null }
            ? settings with
            {
                Peer = $"{connection.RemoteEndPoint} on {connection.LocalEndPoint}",
            }
            : settings;

    private static CancellationToken StoppingOf(ConnectionContext connection) =>
        connection.Features.Get<IConnectionLifetimeNotificationFeature>()?.ConnectionClosedRequested ?? default;

    private static Task RunAsPeerAsync(this ConnectionContext connection, TlsConnection tls, ConnectionDelegate next)
    {
        tls.Distrusted ??= cause => connection.Abort(new ConnectionAbortedException(cause.Message, cause));
        connection.Features.Set<ITlsPeerFeature>(tls);
        connection.Features.Set<ITlsConnectionFeature>(new HttpsMarker(tls));
        return connection.RunOverAsync(tls, next);
    }

    [LoggerMessage(EventId = 2001, Message = "TLS handshake with {Peer} on {Listener} failed: {Cause}")]
    private static partial void Refused(
        this ILogger log,
        LogLevel level,
        EndPoint? peer,
        EndPoint? listener,
        string cause
    );

    // Kestrel reports the scheme https when a connection has this feature.
    private sealed class HttpsMarker(TlsConnection tls) : ITlsConnectionFeature
    {
        public X509Certificate2? ClientCertificate
        {
            get => field ??= tls.Chain is [var leaf, ..] ? X509CertificateLoader.LoadCertificate(leaf.Der.Span) : null;
            set;
        }

        public Task<X509Certificate2?> GetClientCertificateAsync(CancellationToken cancellationToken) =>
            Task.FromResult(ClientCertificate);
    }
}
