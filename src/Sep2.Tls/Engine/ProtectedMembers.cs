using System.Runtime.CompilerServices;
using Org.BouncyCastle.Tls;

namespace Sep2.Tls;

/// <summary>What the codec needs of BouncyCastle's hidden members. The two engines can share no base class of ours that would reach them.</summary>
internal static class ProtectedMembers
{
    public static ByteQueue OutputQueue(this TlsProtocol engine) => OutputBuffer(engine).Buffer;

    /// <summary>Ends our direction only.</summary>
    public static void SendCloseNotify(this TlsProtocol engine) =>
        RaiseAlertWarning(engine, AlertDescription.close_notify, null);

    /// <summary>Sends a fatal alert, unless the connection has already failed.</summary>
    public static void Fail(this TlsProtocol engine, short alert) => HandleException(engine, alert, null, null);

    // The queue keeps the size of the largest record, up to 32 KB, and no public member releases it.
    [UnsafeAccessor(UnsafeAccessorKind.Field, Name = "m_applicationDataQueue")]
    public static extern ref ByteQueue InputQueue(this TlsProtocol engine);

    [UnsafeAccessor(UnsafeAccessorKind.Field, Name = "m_outputBuffer")]
    private static extern ref ByteQueueOutputStream OutputBuffer(TlsProtocol engine);

    [UnsafeAccessor(UnsafeAccessorKind.Method)]
    private static extern void RaiseAlertWarning(TlsProtocol engine, short alert, string? message);

    [UnsafeAccessor(UnsafeAccessorKind.Method)]
    private static extern void HandleException(TlsProtocol engine, short alert, string? message, Exception? cause);
}
