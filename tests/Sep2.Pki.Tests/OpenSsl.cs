using System.ComponentModel;
using System.Diagnostics;

namespace Sep2.Pki.Tests;

internal static class OpenSsl
{
    /// <summary>Runs <c>openssl</c> in a folder, and requires success. Skips the test where it is not installed.</summary>
    public static string Run(TempFolder folder, string arguments)
    {
        try
        {
            using var process = Process.Start(
                new ProcessStartInfo("openssl", arguments)
                {
                    WorkingDirectory = folder.Path,
                    RedirectStandardOutput = true,
                    RedirectStandardError = true,
                }
            )!;
            var output = process.StandardOutput.ReadToEnd() + process.StandardError.ReadToEnd();
            process.WaitForExit();
            Assert.True(process.ExitCode == 0, output);
            return output;
        }
        catch (Win32Exception)
        {
            Assert.Skip("openssl is not installed.");
            throw;
        }
    }
}
