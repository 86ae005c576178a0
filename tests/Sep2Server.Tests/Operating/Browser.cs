using Microsoft.Playwright;

namespace Sep2Server.Tests.Operating;

/// <summary>The system's Chromium, driven by Playwright. Tests are skipped where there is none.</summary>
public sealed class Browser : IAsyncLifetime
{
    private static readonly string? Chromium = Environment
        .GetEnvironmentVariable("PATH")
        ?.Split(Path.PathSeparator)
        .Select(folder => Path.Combine(folder, "chromium"))
        .FirstOrDefault(File.Exists);

    private IPlaywright? _playwright;
    private IBrowser? _browser;

    public async ValueTask InitializeAsync()
    {
        if (Chromium is not null)
        {
            _playwright = await Playwright.CreateAsync();
            _browser = await _playwright.Chromium.LaunchAsync(
                new() { ExecutablePath = Chromium, Args = ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"] }
            );
            Assertions.SetDefaultExpectTimeout((float)Api.Patience.TotalMilliseconds);
        }
    }

    public async ValueTask DisposeAsync()
    {
        await (_browser?.DisposeAsync() ?? default);
        _playwright?.Dispose();
    }

    /// <param name="faults">Gathers script errors, and whatever the content security policy blocks.</param>
    internal async Task<IPage> OpenAsync(SocketRig rig, List<string> faults)
    {
        Assert.SkipWhen(_browser is null, "Chromium is not installed.");
        var page = await _browser.NewPageAsync(
            new() { BaseURL = $"http://{rig.AddressOf("Admin:Listen")}", TimezoneId = "Europe/Berlin" }
        );
        page.SetDefaultTimeout((float)Api.Patience.TotalMilliseconds);
        page.PageError += (_, error) => faults.Add(error);
        page.Console += (_, message) =>
            faults.AddRange(
                message.Text.Contains("Content Security Policy", StringComparison.Ordinal) ? [message.Text] : []
            );
        return page;
    }
}

internal static class Gestures
{
    public static Task PressAsync(this IPage page, string button) =>
        page.GetByRole(AriaRole.Button, new() { Name = button, Exact = true }).ClickAsync();

    public static Task ShowsAsync(this IPage page, string selector, string text) =>
        Assertions.Expect(page.Locator(selector).First).ToContainTextAsync(text);

    public static async Task SignInAsync(this IPage page, SocketRig rig)
    {
        await page.GotoAsync("/");
        await page.GetByLabel("Token").FillAsync(await File.ReadAllTextAsync(rig.Folder["admin.token"]));
        await page.PressAsync("Sign in");
        await page.ShowsAsync("h1", "Overview");
    }
}
