# Installs a gem with the installer that `gem install` uses.
require "fileutils"
require "rubygems/installer"

Gem::DefaultUserInteraction.ui = Gem::SilentUI.new
$stdout.sync = true

$stdin.each_line do |line|
  _, archive, folder = line.chomp.split("\t")
  begin
    Gem::Installer.at(archive, install_dir: folder, ignore_dependencies: true, document: []).install
    # That is a copy of the archive itself.
    FileUtils.rm_rf(File.join(folder, "cache"))
    puts "ok"
  rescue StandardError, ScriptError, NoMemoryError => error
    puts "#{error.class}: #{error.message.b.inspect}"
  end
end
