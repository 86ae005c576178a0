using System.Collections.Concurrent;
using System.Diagnostics.CodeAnalysis;
using Net.Pkcs11Interop.Common;
using Net.Pkcs11Interop.HighLevelAPI;

namespace Sep2.Pki;

/// <summary>A token in a hardware security module. It connects again by itself after it was away.</summary>
[SuppressMessage("Design", "CA1001", Justification = "It lives as long as the process.")]
internal sealed class Pkcs11Token
{
    private const int MaxSessions = 8;
    private const int MaxWaiting = 256;

    private static readonly ConcurrentDictionary<Pkcs11Uri, Pkcs11Token> Known = new();
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan PauseAfterFailure = TimeSpan.FromSeconds(2);

    // The token is the process's, and outlives any server in it and that server's clock.
    private static readonly TimeProvider Clock = TimeProvider.System;

    private readonly Pkcs11Uri _uri;
    private readonly Pkcs11Module _module;
    private readonly SemaphoreSlim _sessions = new(MaxSessions);
    private readonly Lock _connecting = new();
    private volatile Pkcs11Login? _login;
    private volatile Failure? _failure;
    private volatile Probe? _probe;
    private volatile string? _probeFault;
    private int _waiting;

    private Pkcs11Token(Pkcs11Uri uri) => (_uri, _module) = (uri, Pkcs11Module.At(uri.ModulePath));

    // A token that never answered has stopped a start or a reload, and that was reported.
    private static IEnumerable<Pkcs11Token> InUse => Known.Values.Where(token => token._login is not null);

    public static Pkcs11Token Of(Pkcs11Uri uri) => Known.GetOrAdd(uri.Token, token => new(token));

    public static IEnumerable<PkiAlarm> Alarms() => InUse.Select(token => token.Alarm()).OfType<PkiAlarm>();

    /// <summary>Asks each token whether it is still there, and does not wait for the answer.</summary>
    public static void ProbeAll()
    {
        foreach (var token in InUse.Where(token => token._probe is not { Thread.IsAlive: true }))
        {
            var thread = new Thread(token.RunProbe) { IsBackground = true, Name = "PKCS#11 probe" };
            thread.Start();
            token._probe = new(thread, Clock.GetTimestamp());
        }
    }

    /// <summary>Blocks for as long as the token takes. After a lost connection, <paramref name="work"/> runs a second time.</summary>
    /// <exception cref="PkiException">The token is away, too slow, or refuses.</exception>
    public T Use<T>(Func<Pkcs11Login, ISession, T> work)
    {
        if (_failure is { } recent && Clock.GetElapsedTime(recent.At) < PauseAfterFailure)
        {
            throw new PkiException(recent.Cause);
        }

        TakeSession();
        try
        {
            return TryUse(work, out var result) is null || TryUse(work, out result) is not { } cause
                ? result
                : throw Failed(cause);
        }
        finally
        {
            _sessions.Release();
        }
    }

    /// <exception cref="PkiException">The token cannot be used now.</exception>
    public void Check() =>
        Use(
            (login, session) =>
            {
                login.Check(session);
                return true;
            }
        );

    // These say that the request was wrong, and the token is well.
    private static bool IsRefusal(CKR answer) =>
        answer
            is CKR.CKR_MECHANISM_INVALID
                or CKR.CKR_DOMAIN_PARAMS_INVALID
                or CKR.CKR_CURVE_NOT_SUPPORTED
                or CKR.CKR_ATTRIBUTE_VALUE_INVALID
                or CKR.CKR_TEMPLATE_INCONSISTENT
                or CKR.CKR_TEMPLATE_INCOMPLETE
                or CKR.CKR_KEY_FUNCTION_NOT_PERMITTED
                or CKR.CKR_ACTION_PROHIBITED
                or CKR.CKR_DEVICE_MEMORY
                or CKR.CKR_TOKEN_WRITE_PROTECTED;

    private void TakeSession()
    {
        var hasSession = Interlocked.Increment(ref _waiting) <= MaxWaiting && _sessions.Wait(Patience);
        Interlocked.Decrement(ref _waiting);
        if (!hasSession)
        {
            throw new PkiException($"The {_uri.TokenName} is too slow for all that waits for a signature.");
        }
    }

    /// <returns>Why the token could not be reached, or null.</returns>
    private string? TryUse<T>(Func<Pkcs11Login, ISession, T> work, out T result)
    {
        IPkcs11Library? used = null;
        var isLoggedIn = false;
        try
        {
            result = _module.Use(library =>
            {
                used = library;
                var login = LoginTo(library);
                isLoggedIn = true;
                return login.InSession(session => work(login, session));
            });
            _failure = null;
            return null;
        }
        catch (Pkcs11Exception answer) when (IsRefusal(answer.RV))
        {
            throw new PkiException(
                $"The {_uri.TokenName} refuses: {answer.Method} returned {answer.RV}. Check that it has the curve, and allows this.",
                answer
            );
        }
        catch (Exception cause) when (cause is Pkcs11Exception || (cause is PkiException && !isLoggedIn))
        {
            _module.Unload(used);
            result = default!;
            return cause is Pkcs11Exception answer
                ? $"The {_uri.TokenName} has failed: {answer.Method} returned {answer.RV}. Check the hardware security module."
                : cause.Message;
        }
    }

    private Pkcs11Login LoginTo(IPkcs11Library library)
    {
        lock (_connecting)
        {
            return _login is { } login && login.Library == library ? login : _login = Pkcs11Login.Open(library, _uri);
        }
    }

    private PkiException Failed(string cause)
    {
        _failure = new(cause, Clock.GetTimestamp());
        return new(cause);
    }

    private void RunProbe()
    {
        try
        {
            Check();
            _probeFault = null;
        }
        catch (PkiException failure)
        {
            _probeFault = failure.Message;
        }
    }

    private PkiAlarm? Alarm()
    {
        var cause =
            _probe is { Thread.IsAlive: true } probe && Clock.GetElapsedTime(probe.Since) > Patience
                ? $"It has not answered for more than {Patience.TotalSeconds} s."
                : _probeFault;
        return cause is null
            ? null
            : new(_uri.TokenName, $"{cause} Open connections stay, and its keys sign nothing until it is back.");
    }

    private sealed record Failure(string Cause, long At);

    private sealed record Probe(Thread Thread, long Since);
}
