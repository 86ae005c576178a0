using System.Collections.Concurrent;
using System.Security.Cryptography;
using System.Text;
using Net.Pkcs11Interop.Common;
using Net.Pkcs11Interop.HighLevelAPI;

namespace Sep2.Pki;

/// <summary>The user's login to a token, with its sessions. It lasts until the module is unloaded.</summary>
internal sealed class Pkcs11Login
{
    // A token locks itself after a few wrong PINs, so none is shown to it twice.
    private static readonly ConcurrentDictionary<(string Serial, string PinHash), bool> RefusedPins = new();
    private static readonly Lock LoggingIn = new();

    private readonly ConcurrentBag<ISession> _idle = [];
    private readonly ISlot _slot;

    private Pkcs11Login(IPkcs11Library library, ISlot slot) => (Library, _slot) = (library, slot);

    public static bool HasSpentATry => !RefusedPins.IsEmpty;

    public IPkcs11Library Library { get; }

    /// <summary>Private keys by their URI. A handle is good for every session of this login.</summary>
    public ConcurrentDictionary<Pkcs11Uri, IObjectHandle> Handles { get; } = new();

    public static Pkcs11Login Open(IPkcs11Library library, Pkcs11Uri token)
    {
        var login = new Pkcs11Login(library, SlotOf(library, token));
        var pin = Output.ReadSecret(token.PinFile, "PIN");
        lock (LoggingIn)
        {
            return login.InSession(session =>
            {
                login.ShowPin(session, token, pin);
                return login;
            });
        }
    }

    /// <summary>A session does one thing at a time. None is ever closed, since closing the last would log the user out.</summary>
    public T InSession<T>(Func<ISession, T> work)
    {
        var session = _idle.TryTake(out var idle) ? idle : _slot.OpenSession(SessionType.ReadWrite);
        try
        {
            return work(session);
        }
        finally
        {
            _idle.Add(session);
        }
    }

    /// <exception cref="Pkcs11Exception">The token has gone, or has forgotten the login.</exception>
    public void Check(ISession session)
    {
        _slot.GetTokenInfo();
        if (session.GetSessionInfo().State != CKS.CKS_RW_USER_FUNCTIONS)
        {
            throw new Pkcs11Exception("C_GetSessionInfo", CKR.CKR_USER_NOT_LOGGED_IN);
        }
    }

    private static ISlot SlotOf(IPkcs11Library library, Pkcs11Uri token)
    {
        var present = InitializedTokensOf(library);
        var labels = present.Select(each => $"'{PeerText.Printable(each.Info.Label, 64)}'").DefaultIfEmpty("none");
        return present.FindAll(each => IsNamed(each.Info, token)) switch
        {
            [var only] => only.Slot,
            [] => throw new PkiException(
                $"The {token.TokenName} is not there. The module has {string.Join(", ", labels)}. Check the URI and the hardware security module."
            ),
            _ => throw new PkiException($"There is more than one {token.TokenName}. Add its serial to the URI."),
        };
    }

    private static List<(ISlot Slot, ITokenInfo Info)> InitializedTokensOf(IPkcs11Library library)
    {
        List<(ISlot, ITokenInfo)> tokens = [];
        foreach (var slot in library.GetSlotList(SlotsType.WithTokenPresent))
        {
            try
            {
                if (slot.GetTokenInfo() is { TokenFlags.TokenInitialized: true } info)
                {
                    tokens.Add((slot, info));
                }
            }
            catch (Pkcs11Exception answer) when (answer.RV is CKR.CKR_TOKEN_NOT_RECOGNIZED or CKR.CKR_TOKEN_NOT_PRESENT)
            {
                // Another reader holds a card that the module does not know, or has just lost one. Ours may be well.
            }
        }

        return tokens;
    }

    private static bool IsNamed(ITokenInfo info, Pkcs11Uri token) =>
        (token.TokenLabel ?? info.Label) == info.Label
        && (token.Serial ?? info.SerialNumber) == info.SerialNumber
        && (token.Manufacturer ?? info.ManufacturerId) == info.ManufacturerId
        && (token.Model ?? info.Model) == info.Model;

    private void ShowPin(ISession session, Pkcs11Uri token, string pin)
    {
        var info = _slot.GetTokenInfo();
        var attempt = (info.SerialNumber, Convert.ToHexString(SHA256.HashData(Encoding.UTF8.GetBytes(pin))));
        var refusal = new PkiException(
            $"The {token.TokenName} refuses the PIN in '{token.PinFile}'. It is not tried again. Correct the file."
        );
        if (RefusedPins.ContainsKey(attempt))
        {
            throw refusal;
        }

        // A service manager that starts the server again and again must not use up the last try.
        if (info.TokenFlags.UserPinFinalTry || info.TokenFlags.UserPinLocked)
        {
            throw new PkiException(
                $"The {token.TokenName} is locked, or one wrong PIN from it. Log in once with its maker's tool."
            );
        }

        try
        {
            session.Login(CKU.CKU_USER, pin);
        }
        catch (Pkcs11Exception answer) when (answer.RV is CKR.CKR_USER_ALREADY_LOGGED_IN)
        {
            // Another URI names the same token, and a login is for the whole process.
        }
        catch (Pkcs11Exception answer)
            when (answer.RV
                    is CKR.CKR_PIN_INCORRECT
                        or CKR.CKR_PIN_INVALID
                        or CKR.CKR_PIN_LEN_RANGE
                        or CKR.CKR_PIN_LOCKED
            )
        {
            RefusedPins[attempt] = true;
            throw refusal;
        }
    }
}
