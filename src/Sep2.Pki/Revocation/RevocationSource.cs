using System.Security.Cryptography;
using System.Text;

namespace Sep2.Pki;

/// <summary>How a source of revocations stands. The times are those of the list in force.</summary>
/// <param name="Problem">Null while the list is current and the last refresh worked.</param>
public sealed record RevocationStatus(
    string Source,
    bool IsFile,
    DateTimeOffset? ThisUpdate,
    DateTimeOffset? NextUpdate,
    string? Problem
);

/// <summary>A file or URL with a revocation list. The last good list stays in force, across restarts too.</summary>
internal sealed class RevocationSource
{
    private const int MaxBytes = 64 * 1024 * 1024;
    private static readonly TimeSpan FetchTimeout = TimeSpan.FromSeconds(60);

    private readonly string _location;
    private readonly Uri? _url;
    private readonly string _copy;
    private readonly TrustStore _trust;
    private readonly TimeProvider _clock;
    private volatile RevocationList? _list;
    private volatile string? _failure;
    private byte[] _hash = [];

    public RevocationSource(string location, TrustStore trust, string cacheFolder, TimeProvider clock)
    {
        (_location, _trust, _clock) = (location, trust, clock);
        _url =
            !location.Contains("://", StringComparison.Ordinal) ? null
            : Uri.TryCreate(location, UriKind.Absolute, out var url)
            && url is { Scheme: "http" or "https", UserInfo: "" }
                ? url
            : throw new PkiException(
                "A revocation list must be a file, or an http or https URL without a password. Copy a list from LDAP into a file."
            );
        _copy = Path.Combine(
            cacheFolder,
            Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(location))[..8]) + ".crl"
        );
        try
        {
            Take(File.ReadAllBytes(_copy));
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException or FormatException)
        {
            _failure = "It has not been read yet.";
        }
    }

    public RevocationList? List => _list;

    public RevocationStatus Status =>
        new(
            _location,
            _url is null,
            _list?.ThisUpdate,
            _list?.NextUpdate,
            _failure
                ?? (
                    _list?.NextUpdate is { } due && due < _clock.GetUtcNow()
                        ? $"A newer list was due on {due:u}."
                        : null
                )
        );

    /// <returns>Whether another list is in force now.</returns>
    public async Task<bool> RefreshAsync(HttpClient http, CancellationToken cancel)
    {
        var before = _list;
        using var deadline = new CancellationTokenSource(FetchTimeout, _clock);
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancel, deadline.Token);
        try
        {
            var bytes = await FetchAsync(http, stop.Token);
            if (Take(bytes) || !File.Exists(_copy))
            {
                Directory.CreateDirectory(Path.GetDirectoryName(_copy)!);
                PkiFile.Write(_copy, bytes, secret: false, overwrite: true);
            }

            _failure = null;
        }
        catch (Exception e)
            when (e is IOException or UnauthorizedAccessException or FormatException or HttpRequestException
                || (e is OperationCanceledException && !cancel.IsCancellationRequested)
            )
        {
            _failure =
                e is OperationCanceledException
                    ? $"It did not arrive within {FetchTimeout.TotalSeconds} s."
                    : PeerText.Printable(e.Message, 500);
        }

        return _list != before;
    }

    private bool Take(byte[] bytes)
    {
        var hash = SHA256.HashData(bytes);
        if (hash.AsSpan().SequenceEqual(_hash))
        {
            return false;
        }

        var list = RevocationList.Read(bytes, _trust, _clock.GetUtcNow());
        if (_list is { } current && list.Precedes(current))
        {
            throw new FormatException($"It is older than the list of {current.ThisUpdate:u}, which stays in force.");
        }

        (_list, _hash) = (list, hash);
        return true;
    }

    private async Task<byte[]> FetchAsync(HttpClient http, CancellationToken cancel)
    {
        if (_url is null)
        {
            return new FileInfo(_location) is { Exists: true, Length: <= MaxBytes }
                ? await File.ReadAllBytesAsync(_location, cancel)
                : throw new FormatException("The file does not exist, or is larger than 64 MiB.");
        }

        using var response = await http.GetAsync(_url, HttpCompletionOption.ResponseHeadersRead, cancel);
        await response.EnsureSuccessStatusCode().Content.LoadIntoBufferAsync(MaxBytes, cancel);
        return await response.Content.ReadAsByteArrayAsync(cancel);
    }
}
